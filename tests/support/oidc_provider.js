// A real OpenID Connect provider on loopback, which a test can make misbehave.
// It takes the client's redirect address, prints its issuer, and reads one fault a line from standard input.

import { createSign, generateKeyPairSync, randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

/** @type {Record<string, Record<string, unknown>>} What each fault puts in an ID token that is still rightly signed. */
const FORGERIES = {
  nonce: { nonce: "another" },
  issuer: { iss: "https://another.example" },
  audience: { aud: "another-client" },
  expired: { exp: 1 },
};
const LOGIN = '<!doctype html><title>Provider</title><form id="provider" method="post"><input id="login" name="login"><button>Continue</button></form>';

const newKey = () => ({ id: randomUUID(), pair: generateKeyPairSync("rsa", { modulusLength: 2048 }) });
let [key, fault] = [newKey(), "none"];

const server = createServer();
await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(undefined)));
// Not the board's own 127.0.0.1, so that the browser treats the way back as coming from another site.
const issuer = `http://localhost:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;

/** @param {string} token @returns {string} */
function tampered(token) {
  const [header, payload] = token.split(".");
  const claims = { ...JSON.parse(Buffer.from(payload, "base64url").toString()), ...FORGERIES[fault] };
  const signed = `${header}.${Buffer.from(JSON.stringify(claims)).toString("base64url")}`;
  const signer = fault === "signature" ? newKey() : key;
  return `${signed}.${createSign("RSA-SHA256").update(signed).sign(signer.pair.privateKey, "base64url")}`;
}

function newProvider() {
  const provider = new Provider(issuer, {
    clients: [{ client_id: "bayboard", client_secret: "a secret + a sign", redirect_uris: [process.argv[2]] }],
    jwks: { keys: [{ ...key.pair.privateKey.export({ format: "jwk" }), kid: key.id }] },
    cookies: { keys: ["test"], names: { session: `session-${new URL(issuer).port}` } },
    features: { devInteractions: { enabled: false } },
    claims: { profile: ["email"] },
    conformIdTokenClaims: false,
    /** @param {unknown} _ @param {string} sub */
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.org` }) }),
    /** @param {any} context Consent is taken for granted. */
    async loadExistingGrant({ oidc }) {
      const grant = new oidc.provider.Grant({ clientId: "bayboard", accountId: oidc.session.accountId });
      grant.addOIDCScope("openid profile");
      await grant.save();
      return grant;
    },
  });
  provider.use(async (/** @type {any} */ context, /** @type {() => Promise<void>} */ next) => {
    await next();
    if (context.body?.id_token && fault !== "none") context.body.id_token = tampered(context.body.id_token);
    const back = context.response.get("location");
    if (fault === "state" && back?.startsWith(process.argv[2])) context.set("location", back.replace("state=", "state=x"));
  });
  return provider;
}

let provider = newProvider();
server.on("request", async (request, response) => {
  if (fault === "down") return void request.socket.destroy();
  if (!request.url?.startsWith("/interaction/")) return void provider.callback()(request, response);
  if (request.method === "GET") return void response.setHeader("content-type", "text/html").end(LOGIN);
  const accountId = new URLSearchParams(await text(request)).get("login");
  await provider.interactionFinished(request, response, { login: { accountId } });
});

// The library writes its notices to standard output too.
console.log(`ready ${issuer}`);
for await (const line of createInterface({ input: process.stdin })) {
  fault = line === "rotate" ? "none" : line;
  if (line === "rotate") {
    key = newKey();
    provider = newProvider();
  }
  console.log(`ready ${line}`);
}
process.exit();
