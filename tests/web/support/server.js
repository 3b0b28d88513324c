// The real `ems serve`, on a free loopback port and a store of its own.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

const target = process.env.CARGO_TARGET_DIR ?? resolve(import.meta.dirname, "../../../target");
const binary = process.env.EMS_BINARY ?? join(target, "debug", "ems");

/** Nothing comes from the shell's environment, whose settings would change what the tests see. */
export async function startServer({ settings = {}, flags = [] } = {}) {
  const folder = await mkdtemp(join(tmpdir(), "ems-web-"));
  const env = { BCRYPT_COST: "4", ...settings };
  const child = spawn(binary, ["serve", "--listen", "127.0.0.1:0", "--data-dir", folder, ...flags], { env });
  const closed = once(child, "close");
  let log = "";
  child.stderr.on("data", (text) => (log += text));

  const url = await new Promise((found, failed) => {
    createInterface(child.stdout).on("line", (line) => line.startsWith("EMS is serving ") && found(line.split(" ")[3]));
    closed.then(() => failed(new Error(`ems stopped before it served:\n${log}`)), failed);
  });
  return {
    url,
    folder,
    log: () => log,
    run: (args, more) => promisify(execFile)(binary, [...args, "--data-dir", folder], { env: { ...env, ...more } }),
    async stop() {
      child.kill("SIGKILL");
      await closed;
      await rm(folder, { recursive: true });
    },
  };
}
