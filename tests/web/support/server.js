// The real `ems serve`, on a free loopback port and a store of its own.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

const target = process.env.CARGO_TARGET_DIR ?? resolve(import.meta.dirname, "../../../target");
const binary = process.env.EMS_BINARY ?? join(target, "debug", "ems");

/** libfaketime shifts the server's clock, so the product needs no switch for it. The loader fills in `$LIB`. */
const clockAt = (moment) => ({
  LD_PRELOAD: "/usr/$LIB/faketime/libfaketimeMT.so.1",
  FAKETIME: `+${Math.round((moment - Date.now()) / 1000)}`,
  FAKETIME_DONT_FAKE_MONOTONIC: "1",
});

async function serve(args, env) {
  const child = spawn(binary, ["serve", ...args], { env });
  const closed = once(child, "close");
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const url = await new Promise((found, failed) => {
    createInterface(child.stdout).on("line", (line) => line.startsWith("EMS is serving ") && found(line.split(" ")[3]));
    closed.then(() => failed(new Error(`ems stopped before it served:\n${log}`)), failed);
  });
  const stop = () => {
    child.kill();
    return closed;
  };
  return { url, log: () => log, stop };
}

/** Nothing comes from the shell's environment, whose settings would change what the tests see. */
export async function startServer({ settings = {}, flags = [] } = {}) {
  const folder = await mkdtemp(join(tmpdir(), "ems-web-"));
  const [env, store] = [{ BCRYPT_COST: "4", ...settings }, ["--data-dir", folder]];
  let running = await serve(["--listen", "127.0.0.1:0", ...store, ...flags], env);
  const { url } = running;
  return {
    url,
    folder,
    log: () => running.log(),
    run: (args, more) => promisify(execFile)(binary, [...args, ...store], { env: { ...env, ...more } }),
    /** Stops for as long as `work` takes, and starts again at the same address. */
    async whileDown(work, more = {}) {
      await running.stop();
      await work();
      running = await serve(["--listen", new URL(url).host, ...store, ...flags], { ...env, ...more });
    },
    /** Goes on at a later `moment`. */
    async skipTo(moment) {
      await this.whileDown(() => {}, clockAt(moment));
      assert.doesNotMatch(running.log(), /cannot be preloaded/, "this test needs libfaketime");
    },
    async stop() {
      await running.stop();
      await rm(folder, { recursive: true });
    },
  };
}
