// People at browsers. Each fails its test on a console error, which is also how a policy violation shows.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { AxeBuilder } from "@axe-core/playwright";
import { chromium } from "playwright-core";

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };
const PATIENCE_MS = 90_000;
const WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

export function launch(args = []) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "install chromium, or name a browser in CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...args] });
}

export class Visitor {
  #errors = [];

  /** The device is in a zone that no test's campus is in. */
  static async arrive(browser, server, options = DESKTOP) {
    const context = await browser.newContext({
      locale: "en-GB",
      timezoneId: "America/Anchorage",
      reducedMotion: "reduce",
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    const visitor = Object.assign(new Visitor(), { context, server, page: await context.newPage() });
    context.on("console", (message) => message.type() === "error" && visitor.#errors.push(message.text()));
    context.on("weberror", (failure) => visitor.#errors.push(String(failure.error())));
    return visitor;
  }

  async open(path) {
    await this.page.goto(new URL(path, `${this.server.url}/app/`).href);
    await this.settled();
  }

  settled() {
    return this.page.locator("header:not([aria-busy]) + main:not([aria-busy]) h1").waitFor();
  }

  /** The open dialog, or else the page. */
  async #front() {
    const dialog = this.page.locator("dialog[open]").last();
    return (await dialog.count()) ? dialog : this.page.locator("main:not([aria-busy])");
  }

  async press(name) {
    const [front, named] = [await this.#front(), { name, exact: true }];
    await front.getByRole("button", named).or(front.getByRole("link", named)).first().click();
  }

  /** Presses a button that opens a dialog, fills that in and sends it. */
  async answer(name, values = {}, button = name) {
    await this.press(name);
    await this.page.locator("dialog[open]").waitFor();
    await this.fill(values);
    await this.press(button);
    await this.page.locator("dialog").waitFor({ state: "detached" });
  }

  async fill(values) {
    for (const [label, value] of Object.entries(values)) {
      const control = (await this.#front()).getByLabel(label, { exact: true });
      if (await control.evaluate((element) => element.tagName === "SELECT"))
        await control.selectOption({ label: value });
      else await control.fill(value);
    }
  }

  sees(text) {
    return this.page.getByText(text).filter({ visible: true }).first().waitFor();
  }

  async logIn(email, password = "demo-password") {
    await this.open("login");
    await this.page.locator("[name=email]").fill(email);
    await this.page.locator("[name=password]").fill(password);
    await this.page.keyboard.press("Enter");
    await this.page.locator("#bell").waitFor();
    await this.settled();
  }

  /** The browser logs each refused request, so a test names those that it brought about. */
  expectErrors(pattern) {
    assert.ok(
      this.#errors.some((error) => pattern.test(error)),
      `nothing like ${pattern} was logged`,
    );
    this.#errors = this.#errors.filter((error) => !pattern.test(error));
  }

  /** No WCAG 2.2 AA violation and no sideways scroll. With `SCREENSHOTS` set to a folder, it leaves a picture there. */
  async inspect(name) {
    await this.settled();
    const { width } = this.page.viewportSize();
    if (process.env.SCREENSHOTS) {
      await this.page.screenshot({
        path: join(process.env.SCREENSHOTS, `${width}-${name.replace(/\W/g, "-")}.png`),
        fullPage: true,
      });
    }
    const { violations } = await new AxeBuilder({ page: this.page })
      .setLegacyMode()
      .options({ preload: false })
      .withTags(WCAG)
      .analyze();
    assert.deepEqual(
      violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${name}: ${id}: ${html}`)),
      [],
    );
    assert.ok((await this.page.evaluate(() => document.documentElement.scrollWidth)) <= width, `${name} is too wide`);
  }

  async leave() {
    await this.context.close();
    assert.deepEqual(this.#errors, []);
  }
}
