// The rendered scene as a source.

/** @import { Engine } from "./engine.js" */
/** @import { Picture } from "./pgmflow.js" */
/** @import { Source } from "./source.js" */

/** One swing of the scene, there and back, from its quickest part on. So only seven frames are rendered. */
const SWING = [12, 13, 14, 15, 16, 15, 14, 13, 12, 11, 10, 11];
const FRAME_MS = 200;

/** @type {Map<number, Picture>} */
const rendered = new Map();

/**
 * @param {Engine} engine
 * @returns {Source}
 */
export function openScene(engine) {
  let step = 0;
  let due = 0;

  /** @type {(at: number, signal: AbortSignal) => Promise<Picture>} */
  const frame = async (at, signal) => {
    const index = SWING[at % SWING.length] ?? 0;
    const picture =
      rendered.get(index) ?? (await engine.run("render", { width: 640, height: 360, index }, signal));
    rendered.set(index, picture);
    return picture;
  };

  return {
    button: "scene",
    label: "a rendered scene",
    moves: true,
    async next(signal) {
      const [first, second] = [await frame(step, signal), await frame(step + 1, signal)];
      await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
      // A hidden page gets no animation frames, so it uses no CPU either.
      await new Promise(requestAnimationFrame);
      signal.throwIfAborted();
      due = performance.now() + FRAME_MS;
      step += 1;
      return [first, second];
    },
  };
}
