// Turns what was dropped or chosen into a source. Files go by their content, not by their names.

import { grab } from "./source.js";
import { openVideo } from "./video.js";

/** @import { Pair, Source } from "./source.js" */
/** @typedef {{ name: string, size: string, image: ImageData }} Still */

const MOST_PIXELS = 1920 * 1200;

/**
 * A picture that came alone, and waits for its second.
 * @type {Still | undefined}
 */
let waiting;

/**
 * @param {File[]} files
 * @returns {Promise<Source>}
 */
export async function openFiles(files) {
  const earlier = waiting;
  waiting = undefined;
  const [one, other] = files.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  if (!one || files.length > 2) throw new Error(`Give two pictures or one video, not ${files.length} files.`);
  const empty = files.find((file) => file.size === 0);
  if (empty) throw new Error(`${empty.name} is empty.`);

  const still = await decode(one);
  if (other) {
    const second = await decode(other);
    if (still && second) return pairOf(still, second);
    throw new Error(`${(still ? other : one).name} is no picture that this browser can read.`);
  }
  if (!still) return openVideo(one);
  if (earlier) return pairOf(earlier, still);
  waiting = still;
  throw new Error(`${one.name} is the first picture. Now add the second.`);
}

/**
 * @param {File} file
 * @returns {Promise<Still | undefined>}
 */
async function decode(file) {
  // Decoding reads the whole file, which a long video is too large for.
  if (file.type.startsWith("video/")) return undefined;
  const bitmap = await createImageBitmap(file, { colorSpaceConversion: "none" }).catch(() => undefined);
  if (!bitmap) return undefined;
  const still = {
    name: file.name,
    size: `${bitmap.width} × ${bitmap.height}`,
    image: grab(bitmap, bitmap, MOST_PIXELS),
  };
  bitmap.close();
  return still;
}

/**
 * @param {Still} first
 * @param {Still} second
 * @returns {Source}
 */
function pairOf(first, second) {
  if (first.size !== second.size) {
    throw new Error(
      `The pictures differ in size: ${first.name} is ${first.size}, and ${second.name} is ${second.size}.`,
    );
  }
  /** @type {Pair} */
  const pair = [first.image, second.image];
  const shrunk =
    first.size === `${first.image.width} × ${first.image.height}` ? "" : `, shrunk from ${first.size}`;
  return {
    button: "open",
    label: `${first.name} → ${second.name}${shrunk}`,
    moves: false,
    next: async () => pair,
  };
}
