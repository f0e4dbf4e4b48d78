// Runs one task for each message, and answers with its result or with why it failed.

import init from "./pgmflow.js";
import { tasks } from "./tasks.js";

const ready = init();

addEventListener(
  "message",
  async (/** @type {MessageEvent<{ task: keyof typeof tasks, request: never }>} */ { data }) => {
    try {
      await ready;
      postMessage({ result: tasks[data.task](data.request) });
    } catch (error) {
      postMessage({ error: error instanceof Error ? error.message : String(error) });
    }
  },
);
