// Shows one pair's outcome, and follows the pointer over it.

import { element, paint, setText } from "./dom.js";
import { drawMarks, tintHidden, vectorAt } from "./marks.js";

/** @import { Point } from "./marks.js" */
/** @import { Pair } from "./source.js" */
/** @import { Outcome } from "./tasks.js" */
/** @typedef {{ pair: Pair, outcome: Outcome, preset: string }} Shown */

export class View {
  /** @type {Shown | undefined} */
  shown;
  /**
   * As shares of the width and the height.
   * @type {Point | undefined}
   */
  #pointer;
  #arrows = element("arrows", HTMLInputElement);
  #frameMarks = element("frame-marks", HTMLCanvasElement);
  #colorMarks = element("colors-marks", HTMLCanvasElement);

  constructor() {
    for (const canvas of [this.#frameMarks, this.#colorMarks]) {
      /** @type {(event: PointerEvent) => void} */
      const follow = ({ clientX, clientY }) => {
        const { left, top, width, height } = canvas.getBoundingClientRect();
        this.#pointer = [(clientX - left) / width, (clientY - top) / height];
        this.#drawMarks();
      };
      canvas.addEventListener("pointerdown", follow);
      canvas.addEventListener("pointermove", follow);
      canvas.addEventListener("pointerleave", ({ pointerType }) => {
        // A finger has to leave before the reading can be seen.
        if (pointerType === "mouse") this.#pointer = undefined;
        this.#drawMarks();
      });
    }
    this.#arrows.addEventListener("change", () => this.#drawMarks());
    new ResizeObserver(() => this.#drawMarks()).observe(this.#frameMarks);
  }

  /**
   * @param {Shown} shown
   * @returns {void}
   */
  show(shown) {
    this.shown = shown;
    const [first] = shown.pair;
    const { colors, occlusion, milliseconds, unrelated } = shown.outcome;
    document.documentElement.style.setProperty("--aspect", String(first.width / first.height));
    paint(element("frame", HTMLCanvasElement), occlusion ? tintHidden(first, occlusion) : first);
    paint(element("colors", HTMLCanvasElement), colors);
    setText("size", unrelated ? "meaningless: the frames are unrelated" : `${first.width} × ${first.height}`);
    setText("scale", `${colors.scale} px at the rim`);
    setText("time", `${milliseconds.toFixed(0)} ms`);
    setText("work", `${shown.preset}, ${occlusion ? "both directions, " : ""}one thread`);
    this.#drawMarks();
  }

  /** @returns {void} */
  #drawMarks() {
    if (!this.shown) return;
    const { outcome } = this.shown;
    const { width, height } = outcome.colors;
    /** @type {Point | undefined} */
    const pointer = this.#pointer && [pixelAt(this.#pointer[0], width), pixelAt(this.#pointer[1], height)];
    drawMarks(this.#frameMarks, outcome, { arrows: this.#arrows.checked, pointer });
    drawMarks(this.#colorMarks, outcome, { arrows: false, pointer });

    const [u, v] = pointer ? vectorAt(outcome, pointer).map((value) => value.toFixed(2)) : [];
    const hidden = pointer && outcome.occlusion?.[pointer[1] * width + pointer[0]] ? ", occluded" : "";
    setText("vector", pointer ? `${u}, ${v} px` : "–");
    setText(
      "place",
      pointer ? `at x ${pointer[0]}, y ${pointer[1]}${hidden}` : "Point at a picture, or tap it.",
    );
  }
}

/**
 * @param {number} share
 * @param {number} side
 * @returns {number}
 */
function pixelAt(share, side) {
  return Math.max(0, Math.min(side - 1, Math.floor(share * side)));
}
