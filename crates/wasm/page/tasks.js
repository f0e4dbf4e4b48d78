// What the worker can be asked for. All use of the package is here.

import { colorFlow, demoFrame, Estimator, presets } from "./pgmflow.js";

/** @import { Frame, FlowPicture, Picture } from "./pgmflow.js" */

/**
 * @typedef {object} Outcome
 * @property {Float32Array<ArrayBuffer>} flow
 * @property {Uint8Array | undefined} occlusion
 * @property {FlowPicture} colors
 * @property {number} reach The length that nearly all vectors stay under; it fades slowly in a clip.
 * @property {number} milliseconds
 * @property {boolean} unrelated
 */

const KEY_SIDE = 161;
const SCALE_STEPS = [1, 1.5, 2, 3, 4, 5, 6, 8, 10];

/** @type {{ preset: string, estimator: Estimator } | undefined} */
let kept;

export const tasks = {
  /** @returns {{ presets: string[], key: Picture }} */
  describe() {
    const radius = (KEY_SIDE - 1) / 2;
    const flow = Float32Array.from({ length: 2 * KEY_SIDE ** 2 }, (_, at) => {
      const pixel = at >> 1;
      return (at % 2 ? Math.floor(pixel / KEY_SIDE) : pixel % KEY_SIDE) - radius;
    });
    return { presets: presets(), key: colorFlow(flow, KEY_SIDE, KEY_SIDE, radius + 2) };
  },

  /**
   * @param {{ width: number, height: number, index: number }} request
   * @returns {Picture}
   */
  render({ width, height, index }) {
    return demoFrame(width, height, index);
  },

  /**
   * @param {{ pair: [Frame, Frame], preset: string, withOcclusion: boolean, lastReach: number }} request
   * @returns {Outcome}
   */
  estimate({ pair, preset, withOcclusion, lastReach }) {
    if (kept?.preset !== preset) {
      const estimator = new Estimator({ preset });
      kept?.estimator.free();
      kept = { preset, estimator };
    }
    const start = performance.now();
    const { flow, occlusion } = withOcclusion
      ? kept.estimator.analyze(...pair)
      : { flow: kept.estimator.estimate(...pair), occlusion: undefined };
    const milliseconds = performance.now() - start;

    const reach = Math.max(1, reachOf(flow), 0.95 * lastReach);
    const colors = colorFlow(flow, pair[0].width, pair[0].height, roundUp(reach));
    return { flow, occlusion, colors, reach, milliseconds, unrelated: kept.estimator.unrelated };
  },
};

/**
 * Not the longest vector: a few wild ones would leave the whole picture pale.
 * @param {Float32Array} flow
 * @returns {number}
 */
function reachOf(flow) {
  const lengths = Float32Array.from({ length: Math.ceil(flow.length / 2 / 37) }, (_, sample) =>
    Math.hypot(...flow.subarray(2 * 37 * sample, 2 * 37 * sample + 2)),
  );
  return lengths.sort()[Math.floor(0.995 * lengths.length)] ?? 0;
}

/**
 * @param {number} length
 * @returns {number}
 */
function roundUp(length) {
  const decade = 10 ** Math.floor(Math.log10(length));
  return decade * (SCALE_STEPS.find((step) => step * decade >= length) ?? 10);
}
