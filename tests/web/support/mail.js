// The mail that the server has written.

import { readFile, readdir } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

const PATIENCE_MS = 30_000;

/** The message with its base64 and quoted-printable parts made readable, as far as a link needs. */
function decoded(raw) {
  const blocks = raw.match(/(?<=\r\n\r\n)[A-Za-z0-9+/=\r\n]{40,}/g) ?? [];
  const plain = raw.includes("quoted-printable") ? raw.replaceAll("=\r\n", "").replaceAll("=3D", "=") : raw;
  return [plain, ...blocks.map((block) => Buffer.from(block, "base64").toString())].join("\n");
}

/** Waits for a mail to `address` that links to this screen of the app. */
export async function mailedLink(server, address, screen) {
  const [folder, deadline] = [join(server.folder, "mail"), Date.now() + PATIENCE_MS];
  while (Date.now() < deadline) {
    for (const name of (await readdir(folder).catch(() => [])).filter((name) => name.endsWith(".eml"))) {
      const mail = decoded(await readFile(join(folder, name), "utf8"));
      const link = mail.includes(address) && mail.match(new RegExp(`${server.url}/app/${screen}\\S*`));
      if (link) return link[0];
    }
    await setTimeout(100);
  }
  throw new Error(`no mail to ${address} links to ${screen}`);
}
