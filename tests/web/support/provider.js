// A certified OpenID Connect provider on loopback. Whoever `provider.person` holds logs in and consents at once.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

import Provider from "oidc-provider";

import { startServer } from "./server.js";

const CLIENT = { client_id: "ems", client_secret: "a secret: with + and % in it" };

function configuration(server, people) {
  const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
  return {
    clients: [{ ...CLIENT, redirect_uris: [`${server.url}/api/auth/sso/callback`] }],
    jwks: { keys: [key] },
    cookies: { keys: [randomUUID()] },
    claims: { email: ["email", "email_verified"], profile: ["given_name", "family_name", "student_number"] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => people.get(sub) }),
  };
}

async function interact(oidc, person, request, response) {
  if (!person) return oidc.interactionFinished(request, response, { error: "access_denied" });
  const { params } = await oidc.interactionDetails(request, response);
  const grant = new oidc.Grant({ accountId: person.sub, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId: person.sub }, consent: { grantId: await grant.save() } };
  return oidc.interactionFinished(request, response, result);
}

/** Each needs the other's address, so the provider listens first and is configured last. */
export async function startServerWithProvider() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const issuer = `http://127.0.0.1:${listener.address().port}`;
  const settings = {
    OIDC_ISSUER: issuer,
    OIDC_CLIENT_ID: CLIENT.client_id,
    OIDC_CLIENT_SECRET: CLIENT.client_secret,
    OIDC_STUDENT_ID_CLAIM: "student_number",
  };
  const server = await startServer({ settings }).catch((error) => {
    listener.close();
    throw error;
  });

  const [people, provider] = [new Map(), { person: undefined }];
  const oidc = new Provider(issuer, configuration(server, people));
  const protocol = oidc.callback();
  listener.on("request", (request, response) => {
    if (!request.url.startsWith("/interaction/")) return protocol(request, response);
    if (provider.person) people.set(provider.person.sub, provider.person);
    return interact(oidc, provider.person, request, response);
  });
  const stop = async () => {
    listener.close().closeAllConnections();
    await server.stop();
  };
  return { server, provider, stop };
}
