// A video file or the camera as a source. It plays in real time, and each pair is two frames in a row.

import { grab } from "./source.js";

/** @import { Source } from "./source.js" */

const MOST_PIXELS = 640 * 480;
const STALL_MS = 8000;

/** @type {Record<string, string>} */
const CAMERA_FAULTS = {
  NotAllowedError: "permission was refused",
  NotFoundError: "none was found",
  NotReadableError: "another program may be using it",
};

/**
 * @param {File} file
 * @returns {Promise<Source>}
 */
export async function openVideo(file) {
  const address = URL.createObjectURL(file);
  const source = await play({ src: address }, "open", file.name, () => URL.revokeObjectURL(address));
  if (!source) throw new Error(`${file.name} is no picture or video that this browser can read.`);
  return source;
}

/** @returns {Promise<Source>} */
export async function openCamera() {
  if (!navigator.mediaDevices) throw new Error("The camera needs a page from https or localhost.");
  const stream = await navigator.mediaDevices
    .getUserMedia({ video: { width: 640, height: 360 } })
    .catch((error) => {
      throw new Error(`The camera could not be started: ${CAMERA_FAULTS[error.name] ?? error.message}.`);
    });
  const source = await play({ srcObject: stream }, "camera", "the camera", () => {
    for (const track of stream.getTracks()) track.stop();
  });
  if (!source) throw new Error("The camera gives no picture.");
  return source;
}

/**
 * @param {{ src: string } | { srcObject: MediaStream }} media
 * @param {Source["button"]} button
 * @param {string} label
 * @param {() => void} release
 * @returns {Promise<Source | undefined>} Nothing if the media has no picture.
 */
async function play(media, button, label, release) {
  const video = Object.assign(document.createElement("video"), {
    muted: true,
    loop: true,
    playsInline: true,
  });
  /** @type {() => void} */
  const close = () => {
    video.srcObject = null;
    video.removeAttribute("src");
    video.load();
    release();
  };
  await new Promise((resolve) => {
    Object.assign(video, { onloadedmetadata: resolve, onerror: resolve }, media);
    setTimeout(resolve, STALL_MS);
  });
  if (video.videoWidth === 0) {
    close();
    return undefined;
  }

  return {
    button,
    label,
    moves: true,
    close,
    pause: () => video.pause(),
    async next(signal) {
      // A refusal to play shows as a stall.
      video.play().catch(() => {});
      let first = await nextFrame(video, label, signal);
      for (let tries = 0; tries < 5; tries += 1) {
        const second = await nextFrame(video, label, signal);
        const sameSize =
          first.image.width === second.image.width && first.image.height === second.image.height;
        // Time runs back where the video starts again.
        if (sameSize && second.time > first.time) return [first.image, second.image];
        first = second;
      }
      throw new Error(`Flow needs two frames, and ${label} gives only one.`);
    },
  };
}

/**
 * @param {HTMLVideoElement} video
 * @param {string} label
 * @param {AbortSignal} signal
 * @returns {Promise<{ image: ImageData, time: number }>}
 */
async function nextFrame(video, label, signal) {
  /** @type {Promise<VideoFrameCallbackMetadata>} */
  const shown = new Promise((resolve) => video.requestVideoFrameCallback((_, frame) => resolve(frame)));
  // A hidden page gets neither video frames nor animation frames, and that is no stall.
  const stalled = new Promise((resolve) => setTimeout(resolve, STALL_MS))
    .then(() => new Promise(requestAnimationFrame))
    .then(() => new Promise((resolve) => setTimeout(resolve, STALL_MS / 4)))
    .then(() => undefined);
  const frame = await Promise.race([shown, stalled]);
  signal.throwIfAborted();
  if (!frame) throw new Error(`No more frames come from ${label}.`);
  const image = grab(video, { width: video.videoWidth, height: video.videoHeight }, MOST_PIXELS);
  return { image, time: frame.mediaTime };
}
