// Makes the README's picture: the demo's event list on a desktop, beside a ticket on a phone.

import { fileURLToPath } from "node:url";

import { PHONE, Visitor, launch } from "./browser.js";
import { startServer } from "./server.js";

const [server, browser] = await Promise.all([startServer({ flags: ["--demo"] }), launch()]);

async function imageOf(device, path) {
  const visitor = await Visitor.arrive(browser, server, device);
  await visitor.logIn("student@university.example");
  await visitor.open(path);
  return `<img src="data:image/png;base64,${(await visitor.page.screenshot()).toString("base64")}">`;
}

try {
  const desktop = await imageOf({ viewport: { width: 1160, height: 722 } }, "events");
  const phone = await imageOf({ ...PHONE, viewport: { width: 360, height: 722 }, colorScheme: "dark" }, "tickets/8");
  const page = await browser.newPage({ viewport: { width: 1616, height: 786 } });
  const style = "body { display: flex; gap: 32px; margin: 32px; background: #dcd7fa } img { border-radius: 20px }";
  await page.setContent(`<style>${style}</style>${desktop}${phone}`);
  await page.screenshot({ path: fileURLToPath(new URL("../../../docs/web-app.png", import.meta.url)) });
} finally {
  await Promise.all([browser.close(), server.stop()]);
}
