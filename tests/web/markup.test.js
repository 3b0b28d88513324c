// Markup in the text fields that the journey does not fill.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { Visitor, launch } from "./support/browser.js";
import { startServer } from "./support/server.js";

const MARKUP = '"><u id="injected">x</u>';

let server, browser;
before(async () => {
  server = await startServer({ flags: ["--demo"] });
  browser = await launch();
});
after(() => Promise.all([browser?.close(), server?.stop()]));

async function visit(login, path) {
  const visitor = await Visitor.arrive(browser, server);
  if (login) await visitor.logIn(`${login}@university.example`);
  await visitor.open(path);
  return visitor;
}

const field = (visitor, name) => visitor.page.locator(`main [name=${name}]`);

async function send(visitor, name, text = MARKUP) {
  await field(visitor, name).fill(text);
  await field(visitor, name).press("Enter");
}

async function leaveUntouched(visitor) {
  assert.equal(await visitor.page.locator("#injected").count(), 0);
  await visitor.leave();
}

/** The screen is drawn again from what was kept, and shows it as it was typed. */
async function survivesReload(visitor, name) {
  await visitor.page.reload();
  await visitor.settled();
  assert.equal(await field(visitor, name).inputValue(), MARKUP);
}

test("a search stays text", async () => {
  for (const [login, path] of [
    ["", "events"],
    ["admin", "accounts"],
  ]) {
    const visitor = await visit(login, path);
    await send(visitor, "search");
    await visitor.page.waitForURL(/injected/);
    await visitor.sees(/^0 (events|accounts)$/);
    await survivesReload(visitor, "search");
    await leaveUntouched(visitor);
  }
});

test("a student ID and an affiliation stay text, also for an admin", async () => {
  for (const [login, name] of [
    ["student", "studentID"],
    ["organizer", "departmentAffiliation"],
  ]) {
    const visitor = await visit(login, "account");
    await send(visitor, name);
    await visitor.sees("Saved");
    await survivesReload(visitor, name);
    await leaveUntouched(visitor);
  }
  const admin = await visit("admin", `accounts?search=${encodeURIComponent("student@university.example")}`);
  await admin.sees(MARKUP);
  await leaveUntouched(admin);
});

test("an address with markup is not sent", async () => {
  for (const path of ["login", "sign-up", "forgot"]) {
    const guest = await visit("", path);
    await send(guest, "email", `${MARKUP}@university.example`);
    assert.equal(await field(guest, "email").evaluate((input) => input.validity.typeMismatch), true);
    await leaveUntouched(guest);
  }
});

test("a resubmitted report's links and budget stay text", async () => {
  const organizer = await visit("organizer", "reports/4/edit");
  for (const name of ["iuyouthArticleURL", "socialMediaURL", "driveLink"])
    await field(organizer, name).fill(`https://files.example/${MARKUP}`);
  await send(organizer, "totalBudget");
  await organizer.sees("Sent for review");
  await organizer.page.locator('a[href^="https://files.example/"]').nth(2).waitFor();
  await leaveUntouched(organizer);
});
