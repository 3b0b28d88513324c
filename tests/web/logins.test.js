// Ways in and out of an account, through the screens.

import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { readFile } from "node:fs/promises";
import { after, before, test } from "node:test";

import { Visitor, launch } from "./support/browser.js";
import { mailedLink } from "./support/mail.js";
import { startServerWithProvider } from "./support/provider.js";

const PASSWORD = "the first password";

let server, provider, stop, browser;
before(async () => {
  ({ server, provider, stop } = await startServerWithProvider());
  browser = await launch();
});
after(() => Promise.all([browser?.close(), stop?.()]));

const post = (path, body, headers) =>
  fetch(server.url + path, {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "content-type": "application/json", ...headers },
  });

async function member(name, role = "STUDENT") {
  const email = `${name}@university.example`;
  assert.equal(
    (await post("/api/auth/register", { email, password: PASSWORD, role, firstName: name, lastName: "Lê" })).status,
    201,
  );
  const visitor = await Visitor.arrive(browser, server);
  await visitor.logIn(email, PASSWORD);
  return Object.assign(visitor, { email });
}

const storedLogin = (visitor) => visitor.page.evaluate(() => JSON.parse(localStorage.getItem("/app/login")));

test("single sign-on returns to the screen that was asked for, and a refusal says so", async () => {
  const visitor = await Visitor.arrive(browser, server);
  await visitor.open("transcript");
  assert.equal(await visitor.page.getByText("Try the demo").count(), 0);
  await visitor.press("Continue with your university account");
  await visitor.sees("Single sign-on failed");
  await visitor.inspect("sign-on refused");
  provider.person = {
    sub: "1",
    email: "vy@university.example",
    email_verified: true,
    given_name: "Vy",
    family_name: "Đỗ",
  };
  await visitor.press("Continue with your university account");
  await visitor.sees("Vy Đỗ");
  assert.equal(visitor.page.url(), `${server.url}/app/transcript`);
  await visitor.leave();
});

test("a forgotten password is reset from its mail", async () => {
  const visitor = await member("an");
  await visitor.open("account");
  await visitor.press("Log out");
  await visitor.sees("What’s on");
  await visitor.open("forgot");
  await visitor.fill({ Email: visitor.email });
  await visitor.press("Send the link");
  await visitor.sees("the link is on its way");
  await visitor.open(await mailedLink(server, visitor.email, "reset"));
  await visitor.fill({ "New password": "the second password" });
  await visitor.press("Change password");
  await visitor.sees("Your password has been changed.");
  await visitor.fill({ Email: visitor.email, Password: PASSWORD });
  await visitor.press("Log in");
  await visitor.sees("Invalid email or password");
  visitor.expectErrors(/401/);
  await visitor.logIn(visitor.email, "the second password");
  await visitor.leave();
});

test("a login that ends under a half-filled form is asked for again, and the form goes through", async () => {
  const visitor = await member("binh", "ORGANIZER");
  await visitor.open("propose");
  const day = new Date(Date.now() + 9 * 86_400_000).toISOString().slice(0, 10);
  await visitor.fill({
    Title: "Typed with care",
    Date: day,
    "Start time": "09:00",
    "End time": "10:00",
    Venue: "Hall",
    Capacity: "5",
  });
  await post("/api/auth/logout?all=true", {}, { authorization: `Bearer ${(await storedLogin(visitor)).token}` });
  await visitor.press("Submit");
  await visitor.sees("Log in again");
  await visitor.inspect("log in again");
  await visitor.fill({ Password: PASSWORD });
  await visitor.press("Log in");
  await visitor.page.getByRole("heading", { name: "Typed with care" }).waitFor();
  visitor.expectErrors(/401/);
  await visitor.leave();
});

test("two tabs with an expired token both carry on", async () => {
  const visitor = await member("chi");
  const [tabs, renewals] = [[visitor.page, await visitor.context.newPage()], []];
  const expired = { ...(await storedLogin(visitor)), token: `x.${btoa('{"exp":1}')}.x` };
  visitor.context.on("request", (request) => request.url().endsWith("/refresh") && renewals.push(request));
  await visitor.page.evaluate((login) => localStorage.setItem("/app/login", JSON.stringify(login)), expired);
  await Promise.all(tabs.map((tab) => tab.goto(`${server.url}/app/account`)));
  for (const tab of tabs) await tab.getByText(visitor.email).waitFor();
  // A tab may get the lock just before it sees the other's write. The API then gives both the same successor.
  assert.ok([1, 2].includes(renewals.length), `${renewals.length} renewals`);
  await visitor.leave();
});

test("a busy server is waited out with a word, and a second press sends nothing", async () => {
  const visitor = await member("dung");
  await visitor.open("account");
  // Each request is held until the test has seen what it should.
  const saves = new EventEmitter();
  let sent = 0;
  await visitor.page.route("**/api/auth/me", (route) => saves.emit(`request ${++sent}`, route));
  const [first, second] = [once(saves, "request 1"), once(saves, "request 2")];
  await visitor.page.getByRole("button", { name: "Save" }).dblclick();
  await (await first)[0].fulfill({ status: 503, headers: { "retry-after": "2" }, json: {} });
  await visitor.sees("Trying again in 2 seconds.");
  await (await second)[0].continue();
  await visitor.sees(/^Saved$/);
  assert.equal(sent, 2);
  visitor.expectErrors(/503/);
  await visitor.leave();
});

test("a member changes their password, makes a feed, exports their data and erases the account", async () => {
  const visitor = await member("em");
  await visitor.open("account");
  await visitor.answer("Change password", { "Current password": PASSWORD, "New password": "another password" });
  await visitor.press("Make an address");
  assert.match(await (await fetch(await visitor.page.getByLabel("Link").inputValue())).text(), /BEGIN:VCALENDAR/);
  const [download] = await Promise.all([visitor.page.waitForEvent("download"), visitor.press("Export")]);
  assert.ok((await readFile(await download.path(), "utf8")).includes(visitor.email));
  await visitor.answer("Erase my account", { "Current password": "another password" });
  await visitor.sees("What’s on");
  assert.equal((await post("/api/auth/login", { email: visitor.email, password: "another password" })).status, 401);
  await visitor.leave();
});
