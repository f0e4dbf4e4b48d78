// Takes pairs from the current source through the engine to the view.

import { element, setText } from "./dom.js";

/** @import { Engine } from "./engine.js" */
/** @import { Pair, Source } from "./source.js" */
/** @import { View } from "./view.js" */

export class Player {
  #engine;
  #view;
  /** @type {Source | undefined} */
  #source;
  /** Whether the view shows a pair of the current source. */
  #onView = false;
  #paused = false;
  #run = new AbortController();

  /**
   * @param {Engine} engine
   * @param {View} view
   */
  constructor(engine, view) {
    this.#engine = engine;
    this.#view = view;
  }

  /**
   * @param {Source} source
   * @param {boolean} paused
   * @returns {void}
   */
  play(source, paused) {
    this.#source?.close?.();
    this.#source = source;
    this.#onView = false;
    this.#paused = paused;
    this.restart();
  }

  /** @returns {void} */
  togglePause() {
    this.#paused = !this.#paused;
    this.restart();
  }

  /**
   * Gives up the work in hand, and goes on with the settings as they are now.
   * @returns {void}
   */
  restart() {
    const source = this.#source;
    if (!source) return;
    this.#run.abort();
    this.#run = new AbortController();
    const { signal } = this.#run;
    this.#showState(source);
    this.#loop(source, signal).catch((error) => {
      if (signal.aborted) return;
      this.#paused = true;
      source.pause?.();
      this.#showState(source);
      setText("message", error.message);
      setText("work", "Stopped.");
    });
  }

  /**
   * @param {Source} source
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  async #loop(source, signal) {
    const preset = element("preset", HTMLSelectElement).value;
    const withOcclusion = element("occlusion", HTMLInputElement).checked;
    do {
      const last = this.#onView ? this.#view.shown : undefined;
      /** @type {Pair} */
      const pair = last && this.#paused ? last.pair : await source.next(signal);
      if (this.#paused) source.pause?.();
      if (
        last?.pair === pair &&
        last.preset === preset &&
        Boolean(last.outcome.occlusion) === withOcclusion
      ) {
        this.#view.show(last);
        return;
      }
      if (!last || last.pair === pair || last.preset !== preset) setText("work", "Working…");

      const lastReach = last && source.moves ? last.outcome.reach : 0;
      const outcome = await this.#engine.run("estimate", { pair, preset, withOcclusion, lastReach }, signal);
      this.#view.show({ pair, outcome, preset });
      this.#onView = true;
      setText("source", source.label);
      element("save", HTMLButtonElement).disabled = false;
    } while (source.moves && !this.#paused);
  }

  /**
   * @param {Source} source
   * @returns {void}
   */
  #showState(source) {
    for (const button of document.querySelectorAll("nav button")) {
      button.setAttribute("aria-pressed", String(button.id === source.button));
    }
    element("pause", HTMLButtonElement).disabled = !source.moves;
    element("save", HTMLButtonElement).disabled = !this.#onView;
    setText("pause", this.#paused ? "Play" : "Pause");
  }
}
