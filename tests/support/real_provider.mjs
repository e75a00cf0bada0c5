// Serves oidc-provider, a certified OpenID Connect provider, on loopback with its own forms.
// The one argument is JSON: the port, the client, and each account's claims.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const { installed, port, client, accounts } = JSON.parse(process.argv[2]);
const library = createRequire(`${installed}/`).resolve("oidc-provider");
const { default: Provider } = await import(pathToFileURL(library));

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [client],
  claims: { email: ["email", "email_verified"], profile: ["preferred_username"], groups: ["groups"] },
  cookies: { keys: ["for the tests"] },
  pkce: { required: () => true },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
});
provider.listen(port, "127.0.0.1");
