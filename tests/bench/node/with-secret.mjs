// The Node baseline for a token. It fetches the secret and checks the signature, but reads no account.
import { Buffer } from "node:buffer";
import { createHmac, timingSafeEqual } from "node:crypto";
import { env } from "node:process";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { getEvent } from "./event.mjs";
import { serve } from "./runtime.mjs";

const secret = new SecretsManagerClient().send(new GetSecretValueCommand({ SecretId: env.JWT_SECRET_ARN }));

serve(async (event) => {
  const [header, claims, signature] = event.headers.authorization.replace("Bearer ", "").split(".");
  const expected = createHmac("sha256", String((await secret).SecretString)).update(`${header}.${claims}`).digest();
  return timingSafeEqual(expected, Buffer.from(signature, "base64url")) ? getEvent(event) : { statusCode: 401 };
});
