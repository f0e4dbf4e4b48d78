// The page's side of the worker.

/** @typedef {typeof import("./tasks.js").tasks} Tasks */

/** How long an abandoned task may hold up the next one, before its worker is replaced. */
const PATIENCE_MS = 400;

export class Engine {
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Promise<unknown> | undefined} */
  #running;

  /**
   * One task at a time: abort the last one's signal before asking for another.
   * @template {keyof Tasks} Name
   * @param {Name} task
   * @param {Parameters<Tasks[Name]>[0]} request
   * @param {AbortSignal} [signal]
   * @returns {Promise<ReturnType<Tasks[Name]>>}
   */
  async run(task, request, signal) {
    if (this.#running) {
      await Promise.race([this.#running, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
    }
    signal?.throwIfAborted();
    if (this.#running) this.#discardWorker();

    this.#worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const worker = this.#worker;
    /** @type {Promise<{ result: ReturnType<Tasks[Name]> } | { error: string }>} */
    const answer = new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = () => resolve({ error: "the worker did not start" });
    });
    this.#running = answer;
    worker.postMessage({ task, request });

    const reply = await answer;
    this.#running = undefined;
    // WebAssembly that has trapped cannot be trusted again.
    if ("error" in reply) this.#discardWorker();
    signal?.throwIfAborted();
    if ("error" in reply) throw new Error(`The flow could not be computed: ${reply.error}`);
    return reply.result;
  }

  /** @returns {void} */
  #discardWorker() {
    if (this.#worker) Object.assign(this.#worker, { onmessage: null, onerror: null }).terminate();
    this.#worker = undefined;
  }
}
