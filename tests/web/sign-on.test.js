// Single sign-on against a provider that we did not write, with `fetch` as the browser.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { after, before, test } from "node:test";

import { startServerWithProvider } from "./support/provider.js";

let server, provider, stop;
before(async () => ({ server, provider, stop } = await startServerWithProvider()));
after(() => stop?.());

const person = (name, more) => ({
  sub: name,
  email: `${name}@university.example`,
  email_verified: true,
  given_name: "Lan",
  family_name: "Nguyễn",
  ...more,
});

async function call(path, { body, headers } = {}) {
  const request = { method: body ? "POST" : "GET", body: JSON.stringify(body) };
  const response = await fetch(server.url + path, {
    ...request,
    headers: { "content-type": "application/json", ...headers },
  });
  return response.json();
}

/** Follows the redirects of a new browser until it is back at the client. */
async function signOn(who, query = "") {
  provider.person = who;
  const jar = new Map();
  const cookies = () => ({ cookie: [...jar.values()].join("; ") });
  let address = new URL(`/api/auth/sso/start?returnTo=/back${query}`, server.url);
  while (address.pathname !== "/back") {
    const response = await fetch(address, { redirect: "manual", headers: cookies() });
    assert.ok(response.headers.has("location"), `${address.pathname}: ${await response.text()}`);
    for (const line of response.headers.getSetCookie()) jar.set(line.split("=")[0], line.split(";")[0]);
    address = new URL(response.headers.get("location"), address);
  }
  return { ...Object.fromEntries(address.searchParams), headers: cookies() };
}

const exchange = ({ code, headers, verifier }) => call("/api/auth/sso/exchange", { body: { code, verifier }, headers });
const profile = async (login) =>
  (await call("/api/auth/me", { headers: { authorization: `Bearer ${login.data.token}` } })).data;

test("a first sign-on makes a student with a confirmed address and number, and its code works once", async () => {
  const back = await signOn(person("lan", { student_number: "S1001" }));
  const login = await exchange(back);
  assert.equal(login.statusCode, 200, back.message ?? login.message);
  const me = await profile(login);
  assert.deepEqual(
    [me.email, me.lastName, me.role, me.studentID, me.emailVerified, me.studentIDVerified, me.hasPassword],
    ["lan@university.example", "Nguyễn", "STUDENT", "S1001", true, true, false],
  );
  assert.equal((await exchange(back)).code, "SSO_CODE_INVALID");
  for (const secret of [back.code, login.data.token]) assert.ok(!server.log().includes(secret));
});

test("the subject finds the account after the address has changed at the provider", async () => {
  const first = await exchange(await signOn(person("minh")));
  const second = await exchange(await signOn(person("minh", { email: "renamed@university.example" })));
  assert.equal(second.data.id, first.data.id);
});

test("a sign-on takes over the account with its address, whose password stops working", async () => {
  const body = {
    email: "an@university.example",
    password: "an old password",
    firstName: "A",
    lastName: "B",
    role: "ORGANIZER",
  };
  assert.equal((await call("/api/auth/register", { body })).statusCode, 201);
  assert.equal((await exchange(await signOn(person("an")))).data.role, "ORGANIZER");
  assert.equal((await call("/api/auth/login", { body })).code, "INVALID_CREDENTIALS");
});

test("a code needs the cookie of its browser, or the verifier of its challenge", async () => {
  assert.equal((await exchange({ code: (await signOn(person("hoa"))).code })).code, "SSO_CODE_INVALID");
  const verifier = "known only to the client";
  const { code } = await signOn(person("hoa"), `&challenge=${createHash("sha256").update(verifier).digest("hex")}`);
  assert.equal((await exchange({ code, verifier })).data.email, "hoa@university.example");
});

test("an address that the provider has not verified makes no account", async () => {
  const answer = await exchange(await signOn(person("unverified", { email_verified: false })));
  assert.equal(answer.statusCode, 403, answer.message);
});

test("a refusal at the provider comes back with an error and no code", async () => {
  const back = await signOn(undefined);
  assert.deepEqual([back.error, back.code], ["SSO_REFUSED", undefined]);
});
