// What is drawn over the pictures: arrows, occlusion and the pointer's vector.

import { contextOf } from "./dom.js";

/** @import { Outcome } from "./tasks.js" */
/** @typedef {[number, number]} Point */

const ARROW_SPACING = 26;
const HIDDEN_RGB = [255, 47, 179];

/**
 * @param {Outcome} outcome
 * @param {Point} pixel
 * @returns {Point}
 */
export function vectorAt({ flow, colors }, [x, y]) {
  const at = 2 * (y * colors.width + x);
  return [flow[at] ?? 0, flow[at + 1] ?? 0];
}

/**
 * A copy of the frame with its hidden pixels tinted.
 * @param {import("./pgmflow.js").Picture} frame
 * @param {Uint8Array} occlusion
 * @returns {import("./pgmflow.js").Picture}
 */
export function tintHidden({ width, height, data }, occlusion) {
  const tinted = data.slice();
  for (let pixel = occlusion.indexOf(255); pixel >= 0; pixel = occlusion.indexOf(255, pixel + 1)) {
    HIDDEN_RGB.forEach((tint, channel) => {
      tinted[4 * pixel + channel] = 0.35 * (data[4 * pixel + channel] ?? 0) + 0.65 * tint;
    });
  }
  return { width, height, data: tinted };
}

/**
 * Draws at the screen's resolution, so that lines stay crisp at any size of frame.
 * @param {HTMLCanvasElement} canvas
 * @param {Outcome} outcome
 * @param {{ arrows: boolean, pointer: Point | undefined }} wanted
 * @returns {void}
 */
export function drawMarks(canvas, outcome, { arrows, pointer }) {
  const { width, height } = outcome.colors;
  const zoom = canvas.clientWidth / width;
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);

  /** @type {(path: Path2D, pixel: Point) => void} */
  const addArrow = (path, pixel) => {
    const [u, v] = vectorAt(outcome, pixel);
    traceArrow(path, [(pixel[0] + 0.5) * zoom, (pixel[1] + 0.5) * zoom], [u * zoom, v * zoom]);
  };
  if (arrows && zoom > 0) {
    const path = new Path2D();
    const spacing = Math.ceil(ARROW_SPACING / zoom);
    for (let y = spacing >> 1; y < height; y += spacing) {
      for (let x = spacing >> 1; x < width; x += spacing) addArrow(path, [x, y]);
    }
    stroke(context, path, "#fff", 1.1, "#0006");
  }
  if (pointer) {
    const path = new Path2D();
    path.arc((pointer[0] + 0.5) * zoom, (pointer[1] + 0.5) * zoom, 4, 0, 2 * Math.PI);
    addArrow(path, pointer);
    stroke(context, path, "#ffd23f", 2.2, "#000d");
    const text = vectorAt(outcome, pointer).map((value) => value.toFixed(1));
    drawTag(context, text.join(", "), [pointer[0] * zoom, pointer[1] * zoom], canvas.clientWidth);
  }
}

/**
 * Beside the pointer, because on a phone the full reading is off the screen.
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {Point} near
 * @param {number} room The width that it must stay in.
 * @returns {void}
 */
function drawTag(context, text, [x, y], room) {
  Object.assign(context, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
  const width = context.measureText(text).width + 14;
  const [left, top] = [Math.max(2, Math.min(room - width - 2, x - width / 2)), y > 42 ? y - 38 : y + 16];
  context.roundRect(left, top, width, 22, 6);
  Object.assign(context, { fillStyle: "#101318e0" }).fill();
  Object.assign(context, { fillStyle: "#fff" }).fillText(text, left + 7, top + 11.5);
}

/**
 * @param {Path2D} path
 * @param {Point} start
 * @param {Point} vector
 * @returns {void}
 */
function traceArrow(path, [x, y], [u, v]) {
  const angle = Math.atan2(v, u);
  const head = Math.min(6, 0.45 * Math.hypot(u, v));
  path.moveTo(x, y);
  // A line of no length would not be drawn, and stillness should show as a dot.
  path.lineTo(x + u + 0.01, y + v);
  for (const turn of [2.65, -2.65]) {
    path.moveTo(x + u, y + v);
    path.lineTo(x + u + head * Math.cos(angle + turn), y + v + head * Math.sin(angle + turn));
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Path2D} path
 * @param {string} color
 * @param {number} lineWidth
 * @param {string} outline
 * @returns {void}
 */
function stroke(context, path, color, lineWidth, outline) {
  Object.assign(context, { lineCap: "round", strokeStyle: outline, lineWidth: lineWidth + 1.8 }).stroke(path);
  Object.assign(context, { strokeStyle: color, lineWidth }).stroke(path);
}
