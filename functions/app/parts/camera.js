// Reading QR codes with the camera, where the browser can.

import { action, h, icon, pause, t } from "../main.js";

const LOOK_EVERY_SECONDS = 0.2;
/** A code that stays in view is one arrival. It counts again after being away this long. */
const FORGET_AFTER_MS = 3000;

/** @param {HTMLVideoElement} video @param {(code: string) => Promise<unknown>} onCode */
async function watch(video, onCode) {
  const [detector, stream] = [
    globalThis.BarcodeDetector && new globalThis.BarcodeDetector({ formats: ["qr_code"] }),
    video.srcObject,
  ];
  let last = { code: "", seenAt: 0 };
  while (detector && video.srcObject === stream) {
    // It fails on a frame that is not ready yet.
    const [found] = await detector.detect(video).catch(() => []);
    if (found) {
      if (found.rawValue !== last.code || Date.now() - last.seenAt > FORGET_AFTER_MS) await onCode(found.rawValue);
      last = { code: found.rawValue, seenAt: Date.now() };
    }
    await pause(LOOK_EVERY_SECONDS);
  }
}

/** @param {(code: string) => Promise<unknown>} onCode @param {AbortSignal} signal turns the camera off */
export function cameraScanner(onCode, signal) {
  if (!globalThis.BarcodeDetector || !navigator.mediaDevices) return h("p", "hint", t("camera.none"));
  const video = h("video", { hidden: true, playsinline: true, "aria-hidden": "true" });
  const label = h("span", "", t("camera.start"));
  const stop = () => {
    if (video.srcObject instanceof MediaStream) video.srcObject.getTracks().forEach((track) => track.stop());
    [video.srcObject, video.hidden, label.textContent] = [null, true, t("camera.start")];
  };
  const start = async () => {
    video.srcObject = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } });
    if (signal.aborted) return stop();
    [video.muted, video.hidden, label.textContent] = [true, false, t("camera.stop")];
    await video.play();
    void watch(video, onCode);
  };
  signal.addEventListener("abort", stop);
  return [video, action([icon("scan"), label], () => (video.srcObject ? stop() : start()))];
}
