// Every screen of the demo, in both sizes, schemes and languages, against WCAG 2.2 AA.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { DESKTOP, PHONE, Visitor, launch } from "./support/browser.js";
import { startServer } from "./support/server.js";

let server, browser;
before(async () => {
  server = await startServer({ flags: ["--demo"] });
  browser = await launch();
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const DEVICES = {
  "an English desktop": DESKTOP,
  "a dark Vietnamese phone": { ...PHONE, colorScheme: "dark", locale: "vi-VN" },
};

/** By login. A list is a path and then the links to follow, each by the start of its address. */
const SCREENS = {
  "": [
    "events",
    "events?search=nothing&by=YOUTH_UNION",
    "events/8",
    "login",
    "sign-up",
    "forgot",
    "reset?token=x",
    "confirm",
    "nowhere",
  ],
  student: ["events/9", "tickets", ["tickets", "tickets/"], "transcript", "notifications", "account"],
  organizer: [
    "organize",
    "propose",
    ["organize", "proposals/"],
    ["organize", "changes/"],
    "events/11",
    "events/11/change",
    "events/11/roster",
    "events/11/team",
    "door/7",
    "reports/1",
    "reports/4/edit",
  ],
  "student.association": ["queue", ["queue", "proposals/"], ["queue", "changes/"], "reports", "reports/3", "events/9"],
  admin: ["dashboard", "accounts", "audit"],
};

for (const [device, options] of Object.entries(DEVICES)) {
  for (const [login, screens] of Object.entries(SCREENS)) {
    test(`the screens of ${login || "a guest"} on ${device}`, async () => {
      const visitor = await Visitor.arrive(browser, server, options);
      if (login) await visitor.logIn(`${login}@university.example`);
      for (const [path, link] of screens.map((screen) => [screen].flat())) {
        await visitor.open(path);
        if (link) await visitor.page.locator(`main a[href^="/app/${link}"]`).first().click();
        await visitor.inspect([login || "guest", link ?? path].join(" "));
        assert.equal(await visitor.page.locator(".failure").count(), path === "nowhere" ? 1 : 0, path);
      }
      await visitor.leave();
    });
  }
}

test("the first load of the event list is five requests and under 60 kB", async (context) => {
  const visitor = await Visitor.arrive(browser, server, PHONE);
  await visitor.open("");
  const sizes = await visitor.page.evaluate(() =>
    ["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind)).map((entry) => entry.transferSize),
  );
  const bytes = sizes.reduce((sum, size) => sum + size);
  context.diagnostic(`${bytes} bytes`);
  assert.equal(sizes.length, 5);
  assert.ok(bytes < 60_000, `${bytes} bytes`);
  await visitor.leave();
});

test("search finds a title without its accents, and survives a reload", async () => {
  const visitor = await Visitor.arrive(browser, server);
  await visitor.open("");
  await visitor.fill({ "Search events": "hoi thao" });
  await visitor.sees(/^1 event$/);
  await visitor.page.reload();
  await visitor.sees("Hội thảo khởi nghiệp sinh viên");
  assert.equal(await visitor.page.locator(".event").count(), 1);
  await visitor.leave();
});
