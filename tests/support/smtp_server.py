"""A real SMTP server on a free loopback port, for the tests.

Prints its port, appends each message it accepts to a file as a line of JSON, and stops
when its standard input closes. It answers 451 to busy@ and 550 to unknown@. Like Google's
relay it refuses a greeting from a bare address, and like Microsoft 365 it refuses a
password from the user basic-auth.
"""

import argparse
import asyncio
import email
import email.policy
import json
import ssl
import sys
from dataclasses import dataclass, field
from email.header import decode_header, make_header
from email.utils import parseaddr
from pathlib import Path

from aiosmtpd.smtp import SMTP, AuthResult, Envelope, LoginPassword, Session

REFUSALS = {
    "busy": "451 4.7.1 Greylisted",
    "unknown": "550 5.1.1 No such mailbox",
}
MOST_CONNECTIONS = 3
MOST_A_MINUTE = 30


def before_this_minute() -> int:
    """How many messages came in earlier minutes. The test says when one ends."""
    path = Path("before-this-minute")
    return int(path.read_text() or 0) if path.exists() else 0


def refuse(reply: str) -> str:
    with Path("refusals").open("a", encoding="utf-8") as file:
        file.write(reply + "\n")
    return reply


def recipient_name(content: bytes) -> str:
    """Uses the older parser: the newer one puts a space between encoded words."""
    name, _address = parseaddr(email.message_from_bytes(content)["To"])
    return str(make_header(decode_header(name)))


@dataclass
class Inbox:
    path: Path
    delay_seconds: float
    is_limited: bool
    accepted: int = 0
    greeted: set[SMTP] = field(default_factory=set)

    async def handle_EHLO(
        self,
        server: SMTP,
        session: Session,
        _envelope: Envelope,
        hostname: str,
        responses: list[str],
    ) -> list[str]:
        if hostname.startswith("["):
            return ["421 4.7.0 Try again later, closing connection. (EHLO)"]
        self.greeted = {each for each in self.greeted if each.transport} | {server}
        if self.is_limited and len(self.greeted) > MOST_CONNECTIONS:
            self.greeted.discard(server)
            return [refuse("432 4.3.2 Concurrent connections limit exceeded")]
        session.host_name = hostname
        return responses

    async def handle_QUIT(
        self, server: SMTP, _session: Session, _envelope: Envelope
    ) -> str:
        self.greeted.discard(server)
        return "221 Bye"

    async def handle_RCPT(
        self,
        _server: SMTP,
        _session: Session,
        envelope: Envelope,
        address: str,
        _options: list[str],
    ) -> str:
        if refusal := REFUSALS.get(address.partition("@")[0]):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(
        self, server: SMTP, session: Session, envelope: Envelope
    ) -> str:
        assert envelope.original_content is not None
        assert server.transport is not None
        if self.is_limited and self.accepted - before_this_minute() >= MOST_A_MINUTE:
            return refuse("451 4.4.2 Message submission rate has exceeded the limit")
        self.accepted += 1
        message = email.message_from_bytes(
            envelope.original_content, policy=email.policy.default
        )
        body = message.get_body() or message
        self.record(
            {
                "recipients": envelope.rcpt_tos,
                "to_name": recipient_name(envelope.original_content),
                "headers": {name: str(value) for name, value in message.items()},
                "body": body.get_content().replace("\r\n", "\n").rstrip("\n"),
                "files": {
                    part.get_filename(): part.get_content()
                    for part in message.iter_attachments()
                },
                "encrypted": server.transport.get_extra_info("ssl_object") is not None,
                "logged_in": bool(session.authenticated),
                "greeting": session.host_name,
            }
        )
        await asyncio.sleep(self.delay_seconds)
        return "250 OK"

    def record(self, message: dict[str, object]) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(message) + "\n")


@dataclass
class Login:
    expected: str | None

    def __call__(
        self,
        _server: SMTP,
        _session: Session,
        _envelope: Envelope,
        _mechanism: str,
        given: LoginPassword,
    ) -> AuthResult:
        login = f"{given.login.decode()}:{given.password.decode()}"
        if login == self.expected:
            return AuthResult(success=True)
        if given.login == b"basic-auth":
            refusal = "550 5.7.30 Basic authentication is not supported"
            return AuthResult(success=False, handled=False, message=refusal)
        # Echoes the password, so that tests can see that the client hides it.
        refusal = f"535 5.7.8 Wrong login {login}"
        return AuthResult(success=False, handled=False, message=refusal)


async def serve(options: argparse.Namespace) -> None:
    tls = None
    if options.security != "plain":
        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain(options.cert, options.key)
    starttls = options.security == "starttls"
    inbox = Inbox(options.inbox, options.delay_ms / 1000, options.limited)

    def connection() -> SMTP:
        return SMTP(
            inbox,
            hostname="mail.test",
            tls_context=tls if starttls else None,
            require_starttls=starttls,
            authenticator=Login(options.login),
            auth_required=options.login is not None,
            # aiosmtpd does not count TLS from the first byte as TLS.
            auth_require_tls=starttls,
        )

    server = await asyncio.get_running_loop().create_server(
        connection, "127.0.0.1", 0, ssl=None if starttls else tls
    )
    print(server.sockets[0].getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.read)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inbox", type=Path, required=True)
    parser.add_argument(
        "--security", choices=["plain", "starttls", "tls"], default="plain"
    )
    parser.add_argument("--cert", type=Path)
    parser.add_argument("--key", type=Path)
    parser.add_argument("--login", metavar="USER:PASSWORD")
    parser.add_argument("--delay-ms", type=int, default=0)
    parser.add_argument("--limited", action="store_true")
    asyncio.run(serve(parser.parse_args()))


if __name__ == "__main__":
    main()
