// A loop over the Runtime API. It uses node:http, which loads faster than fetch or AWS's own runtime client.
import { request } from "node:http";
import { env } from "node:process";
import { text } from "node:stream/consumers";

/** @typedef {{ rawPath: string, headers: Record<string, string> }} GatewayEvent */

/**
 * @param {string} path
 * @param {string} [body]
 * @returns {Promise<import("node:http").IncomingMessage>}
 */
function callRuntime(path, body) {
  const url = `http://${env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation/${path}`;
  return new Promise((resolve, reject) => {
    request(url, { method: body ? "POST" : "GET" }, resolve).on("error", reject).end(body);
  });
}

/** @param {(event: GatewayEvent) => Promise<object>} handler */
export async function serve(handler) {
  for (;;) {
    const invocation = await callRuntime("next");
    const answer = await handler(JSON.parse(await text(invocation)));
    const id = String(invocation.headers["lambda-runtime-aws-request-id"]);
    (await callRuntime(`${id}/response`, JSON.stringify(answer))).resume();
  }
}
