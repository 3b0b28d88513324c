// One event from its proposal to a verified transcript, through the screens alone. All that people type holds markup.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before, test } from "node:test";

import { PHONE, Visitor, launch } from "./support/browser.js";
import { mailedLink } from "./support/mail.js";
import { startServer } from "./support/server.js";

const PASSWORD = "a long password";
const DAY = new Date(Date.now() + 5 * 86_400_000).toISOString().slice(0, 10);
const marked = (words) => `${words} <u id="injected">&amp;</u>`;
const TITLE = marked("Lantern night");
const address = (name) => `${name}@university.example`;

let server, browser, organizer, lan, minh, admins;
before(async () => {
  server = await startServer({ settings: { TIME_ZONE: "Asia/Ho_Chi_Minh" } });
  browser = await launch();
});
after(() => Promise.all([browser?.close(), server?.stop()]));

/** The markup shows as it was typed, and has made no element. */
async function seesAsText(visitor, words) {
  await visitor.sees(marked(words));
  assert.equal(await visitor.page.locator("#injected").count(), 0);
}

async function signUp(name, details, device) {
  const visitor = await Visitor.arrive(browser, server, device);
  await visitor.open("sign-up");
  await visitor.fill({
    ...details,
    "First name": marked(name),
    "Last name": marked("Trần"),
    Email: address(name),
    Password: PASSWORD,
  });
  await visitor.press("Create an account");
  await visitor.sees("Welcome!");
  return visitor;
}

async function appoint(department) {
  const email = address(department.toLowerCase());
  await server.run(["admin", "create", "--email", email, "--department", department], { EMS_ADMIN_PASSWORD: PASSWORD });
  const admin = await Visitor.arrive(browser, server);
  await admin.logIn(email, PASSWORD);
  return admin;
}

async function decide(admin, decision, values) {
  await admin.open("queue");
  await admin.press(TITLE);
  await admin.answer(decision, values);
  await admin.sees("Nothing is waiting for you.");
}

/** Everyone looks away first, so that no request meets the restart. */
async function skipTo(time) {
  for (const visitor of [organizer, lan, minh, ...admins]) await visitor.page.goto("about:blank");
  await server.skipTo(new Date(`${DAY}T${time}+07:00`));
}

const choose = (visitor, label, files) => visitor.page.getByLabel(label, { exact: true }).setInputFiles(files);

test("people sign up, and confirm an address from its mail", async () => {
  organizer = await signUp("hoa", { "I am joining as": "Organizer", "Club or organization": marked("Club") });
  lan = await signUp("lan", { "Student ID": "S1" }, PHONE);
  minh = await signUp("minh", { "Student ID": "S2" }, PHONE);
  await minh.open(await mailedLink(server, address("minh"), "confirm"));
  await minh.press("Confirm");
  await minh.sees("Your address is confirmed.");
  await minh.open("account");
  await minh.fill({ Phone: marked("1"), Major: marked("Art") });
  await minh.press("Save");
  await minh.sees("Saved");
  await minh.open("account");
  assert.equal(await minh.page.getByLabel("Major").inputValue(), marked("Art"));
  admins = [await appoint("STUDENT_ASSOCIATION"), await appoint("FACULTY"), await appoint("RECTOR")];
});

test("a proposal shows the API's error at its field, is rejected, and passes three stages when resubmitted", async () => {
  await organizer.press("Propose an event");
  await organizer.fill({
    Title: TITLE,
    Description: marked("Bring a lantern"),
    Date: "2020-01-01",
    "Start time": "18:00",
    "End time": "20:00",
    Venue: marked("Lake"),
    Capacity: "1",
    "Hours credited": "3.5",
    "Registration closes": `${DAY}T12:00`,
    Organization: "Student Association",
  });
  await choose(organizer, "Attachments", {
    name: "plan.pdf",
    mimeType: "application/pdf",
    buffer: Buffer.from("%PDF-1.4"),
  });
  await organizer.press("Submit");
  await organizer.page
    .locator("[name=date][aria-invalid]:focus ~ .field-error")
    .getByText("must be in the future")
    .waitFor();
  organizer.expectErrors(/400/);
  await organizer.fill({ Date: DAY });
  await organizer.press("Submit");
  await organizer.sees("In review: 1 of 3");

  await decide(admins[0], "Reject", { Reason: marked("Too dark") });
  await organizer.page.reload();
  await seesAsText(organizer, "Too dark");
  await organizer.press("Revise and resubmit");
  await organizer.sees("Keep plan.pdf");
  await organizer.press("Revise and resubmit");
  await organizer.sees("In review: 1 of 3");
  await organizer.sees("plan.pdf");
  for (const admin of admins) await decide(admin, "Approve", { "Comment (optional)": marked("Fine") });
});

test("a change shows before and after, and reaches the event", async () => {
  await organizer.open("events/1");
  await organizer.press("Ask for a change");
  await organizer.fill({ Venue: marked("Bridge"), Reason: marked("Flooded") });
  await organizer.press("Submit");
  await organizer.sees("In review: 1 of 3");
  for (const words of ["Lake", "Bridge", "Flooded"]) await seesAsText(organizer, words);
  assert.equal(await organizer.page.locator("tbody tr").count(), 1);
  for (const admin of admins) await decide(admin, "Approve");
});

test("one student takes the seat, and the next waits and is promoted", async () => {
  await lan.open("events");
  await lan.press(TITLE);
  for (const words of ["Bridge", "Bring a lantern", "Club"]) await seesAsText(lan, words);
  await lan.sees(/18:00\W+20:00/);
  await lan.sees("Registration closes on");
  await lan.press("Take a seat");
  await lan.sees("You have a seat.");

  await minh.open("events/1");
  await minh.press("Join the waitlist");
  await minh.sees("You are number 1 in line.");
  await lan.press("Show ticket");
  await lan.answer("Give up my seat");
  await lan.sees("You have no seats yet.");
  await minh.open(await mailedLink(server, address("minh"), "tickets"));
  await seesAsText(minh, "minh");
});

test("a ticket's link checks nobody in until the door says so, and a number admits a walk-in", async () => {
  const code = await minh.page.locator(".ticket code").textContent();
  await minh.page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  await skipTo("18:05");
  await organizer.open(`door/1#${code}`);
  // Five days on, the token has expired, and is renewed unseen.
  await organizer.sees("Ticket scanned");
  assert.equal(await organizer.page.locator(".figures dd").first().textContent(), "0");
  await organizer.press("Check in this ticket");
  await seesAsText(organizer, "minh");
  await organizer.sees("Has a seat");
  await organizer.inspect("door admitted");
  await organizer.fill({ "Ticket code or student ID": code });
  await organizer.press("Check in");
  await organizer.sees("Already checked in at");
  await organizer.inspect("door refused");
  await organizer.fill({ "Ticket code or student ID": "S1" });
  await organizer.page.keyboard.press("Enter");
  await organizer.sees("Walk-in · S1");
  organizer.expectErrors(/40[01]/);
});

test("a report carries ten 5 MB photos, one of which fails at first, and a sheet", async () => {
  await skipTo("21:00");
  await organizer.open("organize");
  await organizer.press("Report");
  await organizer.press("Write the report");
  const png = await readFile(new URL("../../local/src/command/demo/photo.png", import.meta.url));
  const buffer = Buffer.concat([png], 5_000_000);
  await organizer.page.route(/\/staging\//, (route) => route.abort(), { times: 1 });
  for (let at = 0; at < 10; at++)
    await choose(organizer, "Photos", { name: `${at}.png`, mimeType: "image/png", buffer });
  const sheet = `Full name,Student ID,Prize\nMinh Trần,S2,Yes\n${marked("Guest").replaceAll('"', "")},S9,No\n`;
  await choose(organizer, "Attendance sheet", { name: "sheet.csv", mimeType: "text/csv", buffer: Buffer.from(sheet) });
  await organizer.fill({ "Submitted by": marked("Hoa"), "Their position": marked("Chair"), "Feedback answers": "2" });
  await organizer.page.locator(".stored").nth(10).waitFor();
  await organizer.press("Choose columns");
  await organizer.sees("C: Prize");
  await organizer.inspect("choose columns");
  await organizer.fill({ "C: Prize": "Certificate" });
  await organizer.press("Apply");
  await organizer.page.locator("dialog").waitFor({ state: "detached" });
  await organizer.page.getByRole("row", { name: "S2 Minh Trần Yes" }).waitFor();
  await organizer.inspect("report form filled");
  await organizer.press("Submit");
  await organizer.sees("Sent for review");
  await organizer.page.getByAltText("Photo 10").waitFor();
  await seesAsText(organizer, "Chair");
  await organizer.sees("Guest <u");
  organizer.expectErrors(/ERR_FAILED/);
});

test("the approved report gives certificates, and a transcript that a stranger can verify", async () => {
  await admins[0].open("reports");
  await admins[0].press(TITLE);
  await admins[0].answer("Approve");
  await admins[0].sees("Approved:");
  await organizer.page.reload();
  const [download] = await Promise.all([organizer.page.waitForEvent("download"), organizer.press("Certificate list")]);
  assert.match(await readFile(await download.path(), "utf8"), /S2/);

  await minh.open("transcript");
  await seesAsText(minh, "Lantern night");
  await minh.sees("3.5");
  const link = await minh.page.locator('a[href*="/verify/"]').getAttribute("href");
  assert.match(await (await fetch(link, { headers: { accept: "text/html" } })).text(), /Lantern night &lt;u/);
  for (const visitor of [minh, admins[0]]) visitor.expectErrors(/401/);
  for (const visitor of [organizer, lan, minh, ...admins]) await visitor.leave();
});
