// Saves flow as Middlebury's .flo: a tag, the width and the height, then u and v of each pixel.

/**
 * @param {Float32Array<ArrayBuffer>} flow
 * @param {{ width: number, height: number }} size
 * @returns {void}
 */
export function saveFlo(flow, { width, height }) {
  const href = URL.createObjectURL(new Blob(["PIEH", Int32Array.of(width, height), flow]));
  Object.assign(document.createElement("a"), { href, download: "flow.flo" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
