"""A real SMTP server on a free loopback port, for the tests.

Prints its port, appends each message it accepts to a file as a line of JSON, and stops
when its standard input closes. It answers 451 to busy@ and 550 to unknown@.
"""

import argparse
import asyncio
import email
import email.policy
import json
import ssl
import sys
from dataclasses import dataclass
from email.header import decode_header, make_header
from email.utils import parseaddr
from pathlib import Path

from aiosmtpd.smtp import SMTP, AuthResult, Envelope, LoginPassword, Session

REFUSALS = {
    "busy": "451 4.7.1 Greylisted",
    "unknown": "550 5.1.1 No such mailbox",
}


def recipient_name(content: bytes) -> str:
    """Uses the older parser: the newer one puts a space between encoded words."""
    name, _address = parseaddr(email.message_from_bytes(content)["To"])
    return str(make_header(decode_header(name)))


@dataclass
class Inbox:
    path: Path
    delay_seconds: float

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
        message = email.message_from_bytes(
            envelope.original_content, policy=email.policy.default
        )
        self.record(
            {
                "recipients": envelope.rcpt_tos,
                "to_name": recipient_name(envelope.original_content),
                "headers": {name: str(value) for name, value in message.items()},
                "body": message.get_content().replace("\r\n", "\n").rstrip("\n"),
                "encrypted": server.transport.get_extra_info("ssl_object") is not None,
                "logged_in": bool(session.authenticated),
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
        # Echoes the password, so that tests can see that the client hides it.
        refusal = f"535 5.7.8 Wrong login {login}"
        return AuthResult(success=False, handled=False, message=refusal)


async def serve(options: argparse.Namespace) -> None:
    tls = None
    if options.security != "plain":
        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain(options.cert, options.key)
    starttls = options.security == "starttls"

    def connection() -> SMTP:
        return SMTP(
            Inbox(options.inbox, options.delay_ms / 1000),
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
    asyncio.run(serve(parser.parse_args()))


if __name__ == "__main__":
    main()
