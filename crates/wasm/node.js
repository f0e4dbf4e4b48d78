// Node's `fetch` reads no files, so here `init` hands the module over itself.

import { readFile } from "node:fs/promises";
import load from "./dist/pgmflow.js";

export * from "./dist/pgmflow.js";

/** @type {typeof load} */
const init = async (source) =>
  load(source ?? { module_or_path: await readFile(new URL("dist/pgmflow_bg.wasm", import.meta.url)) });

export default init;
