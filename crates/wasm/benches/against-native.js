// The package's time beside the command's on one thread: the least of several runs, taken in turn.

import init, { demoFrame, Estimator, presets } from "pgmflow";
import { command, savePicture } from "../tests/support.js";

const RUNS = 9;
const MOST_TIMES_NATIVE = 2.5;

await init();
const [first, second] = [demoFrame(1024, 436, 0), demoFrame(1024, 436, 1)];
const names = [savePicture("first.pam", first), savePicture("second.pam", second)];

console.log("| preset | native, ms | WebAssembly, ms | ratio |\n|---|---|---|---|");
for (const preset of process.argv.length > 2 ? process.argv.slice(2) : presets()) {
  let [native, wasm] = [Infinity, Infinity];
  for (let run = 0; run < RUNS; run += 1) {
    const report = command(
      "flow",
      ...names,
      "-o",
      "flow.flo",
      "--preset",
      preset,
      "--threads",
      "1",
      "--json",
    );
    native = Math.min(native, 1000 * JSON.parse(report).seconds.estimate);
    // A new estimator, as the command has.
    const estimator = new Estimator({ preset });
    const start = performance.now();
    estimator.estimate(first, second);
    wasm = Math.min(wasm, performance.now() - start);
    estimator.free();
  }
  console.log(`| ${preset} | ${native.toFixed(0)} | ${wasm.toFixed(0)} | ${(wasm / native).toFixed(2)} |`);
  if (wasm > MOST_TIMES_NATIVE * native) process.exitCode = 1;
}
