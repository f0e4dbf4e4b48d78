// What all sources of frames share.

import { contextOf } from "./dom.js";

/** @import { Picture } from "./pgmflow.js" */
/** @typedef {[Picture, Picture]} Pair */

/**
 * @typedef {object} Source
 * @property {"scene" | "open" | "camera"} button The button that stands for it.
 * @property {string} label
 * @property {boolean} moves Whether there is more than one pair.
 * @property {(signal: AbortSignal) => Promise<Pair>} next
 * @property {() => void} [pause] Holds still until `next` is called.
 * @property {() => void} [close]
 */

/**
 * The pixels of a picture or a video, shrunk if there are more than `mostPixels`.
 * @param {CanvasImageSource} image
 * @param {{ width: number, height: number }} size
 * @param {number} mostPixels
 * @returns {ImageData}
 */
export function grab(image, size, mostPixels) {
  const factor = Math.min(1, Math.sqrt(mostPixels / (size.width * size.height)));
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(factor * size.width));
  canvas.height = Math.max(1, Math.round(factor * size.height));
  const context = contextOf(canvas, { willReadFrequently: true });
  context.imageSmoothingQuality = "medium";
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return context.getImageData(0, 0, canvas.width, canvas.height);
}
