// Connects the controls.

import { element, paint, setText } from "./dom.js";
import { Engine } from "./engine.js";
import { openFiles } from "./files.js";
import { saveFlo } from "./flo.js";
import { Player } from "./player.js";
import { openScene } from "./scene.js";
import { openCamera } from "./video.js";
import { View } from "./view.js";

/** @import { Source } from "./source.js" */

const engine = new Engine();
const view = new View();
const player = new Player(engine, view);
const picker = element("files", HTMLInputElement);
const dropHint = element("drop", HTMLElement);

const ready = engine.run("describe", undefined).then(({ presets, key }) => {
  const options = presets.map((name) => new Option(name, name, false, name === "balanced"));
  element("preset", HTMLSelectElement).append(...options);
  paint(element("key", HTMLCanvasElement), key);
});

let lastRequest = 0;

/**
 * If the source does not open, the page says why and the current one goes on.
 * @param {() => Source | Promise<Source>} open
 * @param {boolean} [paused]
 * @returns {Promise<void>}
 */
async function switchTo(open, paused = false) {
  const request = ++lastRequest;
  try {
    await ready;
    const source = await open();
    if (request !== lastRequest) return source.close?.();
    setText("message", "");
    player.play(source, paused);
  } catch (error) {
    if (request === lastRequest) setText("message", error instanceof Error ? error.message : String(error));
  }
}

/** @type {(id: string, type: string, react: () => unknown) => void} */
const on = (id, type, react) => element(id, HTMLElement).addEventListener(type, react);

on("scene", "click", () => switchTo(() => openScene(engine)));
on("camera", "click", () => switchTo(openCamera));
on("open", "click", () => picker.click());
on("files", "change", () => {
  const files = [...(picker.files ?? [])];
  // Or choosing the same files again would be no change.
  picker.value = "";
  if (files.length > 0) switchTo(() => openFiles(files));
});
on("preset", "change", () => player.restart());
on("occlusion", "change", () => player.restart());
on("pause", "click", () => player.togglePause());
on("save", "click", () => view.shown && saveFlo(view.shown.outcome.flow, view.shown.pair[0]));

addEventListener("dragover", (event) => {
  event.preventDefault();
  dropHint.hidden = false;
});
addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) dropHint.hidden = true;
});
addEventListener("drop", (event) => {
  event.preventDefault();
  dropHint.hidden = true;
  const files = [...(event.dataTransfer?.files ?? [])];
  switchTo(() => openFiles(files));
});

switchTo(() => openScene(engine), matchMedia("(prefers-reduced-motion: reduce)").matches);
