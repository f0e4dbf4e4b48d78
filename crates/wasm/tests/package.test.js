import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import init, { colorFlow, demoFrame, Estimator, presets } from "pgmflow";
import { command, folder, read, sameBytes, savePicture } from "./support.js";

await init();

const [WIDTH, HEIGHT] = [331, 187];
const pair = [0, 1].map((index) => demoFrame(WIDTH, HEIGHT, index));
const names = pair.map((picture, index) => savePicture(`${index}.pam`, picture));
const converted = (Kind, convert) =>
  pair.map((frame) => ({ ...frame, data: Kind.from(frame.data, convert) }));

for (const preset of presets()) {
  test(`${preset} gives the native bytes`, () => {
    command("flow", ...names, "-o", "native.flo", "--preset", preset);
    assert.ok(sameBytes(new Estimator({ preset }).estimate(...pair), "native.flo"));
  });
}

test("every preset of the command is there", () => {
  const listed = command("flow", "--help").match(/--preset.*?possible values: ([^\]]*)/s)[1];
  assert.deepEqual(presets(), listed.split(/,\s*/));
});

test("config text gives the native bytes, for both metrics and patches of any width", () => {
  for (const metric of ["squared", "absolute"]) {
    for (const radius of [1, 2, 3, 5]) {
      const config = `seed = 5\n[matching.finest.search]\nmetric = "${metric}"\nradius = ${radius}`;
      writeFileSync(join(folder, "config.toml"), config);
      command("flow", ...names, "-o", "native.flo", "--config", "config.toml");
      assert.ok(sameBytes(new Estimator({ config }).estimate(...pair), "native.flo"), config);
    }
  }
});

test("analyze and colorFlow give what the command gives", () => {
  const extras = ["--backward", "backward.flo", "--occlusion", "occlusion.pgm", "--color", "color.ppm"];
  command("flow", ...names, "-o", "native.flo", ...extras);
  const { flow, backward, occlusion, confidence } = new Estimator().analyze(...pair);
  assert.ok(sameBytes(flow, "native.flo") && sameBytes(backward, "backward.flo"));
  assert.ok(read("occlusion.pgm").subarray(-occlusion.length).equals(occlusion));
  assert.ok(confidence.length === WIDTH * HEIGHT && confidence.every((value) => value >= 0 && value <= 1));

  const rgb = colorFlow(flow, WIDTH, HEIGHT).data.filter((_, at) => at % 4 < 3);
  const native = read("color.ppm").subarray(-rgb.length);
  // The hue comes from each system's own arc tangent.
  assert.ok(rgb.every((value, at) => Math.abs(value - native[at]) <= 1));
});

test("16-bit and float frames give the native bytes", () => {
  const grey = pair.map(({ data }) =>
    Uint16Array.from(
      data.filter((_, at) => at % 4 === 1),
      (g) => 9000 + 3 * g,
    ),
  );
  for (const [index, data] of grey.entries()) {
    const samples = Buffer.from(data.slice().buffer).swap16();
    const header = Buffer.from(`P5\n${WIDTH} ${HEIGHT}\n65535\n`);
    writeFileSync(join(folder, `${index}.pgm`), Buffer.concat([header, samples]));
  }
  command("flow", "0.pgm", "1.pgm", "-o", "native.flo");
  const frames = grey.map((data) => ({ width: WIDTH, height: HEIGHT, data }));
  assert.ok(sameBytes(new Estimator().estimate(...frames), "native.flo"));

  const floats = new Estimator().estimate(...converted(Float32Array, (byte) => byte / 255));
  const bytes = new Estimator().estimate(...pair);
  assert.ok(floats.reduce((sum, value, at) => sum + Math.abs(value - bytes[at]), 0) / bytes.length < 0.3);
});

test("nodata gives the native bytes, and a cut is reported", () => {
  const filled = pair.map((frame) => ({ ...frame, data: frame.data.slice().fill(77, 0, 4 * WIDTH * 40) }));
  const files = filled.map((picture, index) => savePicture(`filled${index}.pam`, picture));
  command("flow", ...files, "-o", "native.flo", "--nodata", "77");
  const estimator = new Estimator({ nodata: 77 });
  assert.ok(sameBytes(estimator.estimate(...filled), "native.flo"));
  assert.ok(!sameBytes(new Estimator().estimate(...filled), "native.flo"));
  assert.equal(estimator.unrelated, false);

  let state = 1;
  const noise = pair[1].data.map(() => {
    state = (state * 48271) % 2147483647;
    return state % 256;
  });
  estimator.estimate(pair[0], { ...pair[1], data: noise });
  assert.equal(estimator.unrelated, true);
});

test("arrays of another realm and views into larger ones are frames too", () => {
  const estimator = new Estimator({ preset: "fast" });
  const foreign = converted(runInNewContext("Uint8ClampedArray"));
  const shifted = {
    ...pair[1],
    data: Buffer.concat([Buffer.alloc(3), Buffer.from(pair[1].data)]).subarray(3),
  };
  assert.deepEqual(estimator.estimate(foreign[0], shifted), estimator.estimate(...pair));
});

test("wrong input throws an error that names it, and the estimator lives on", () => {
  const estimator = new Estimator({ preset: "fast" });
  const before = estimator.estimate(...pair);
  const withSecond = (changes) => () => estimator.estimate(pair[0], { ...pair[1], ...changes });
  for (const [call, name, message] of [
    [() => estimator.estimate(pair[0]), "TypeError", /the second frame must be an ImageData/],
    [() => estimator.analyze("a.png", null), "TypeError", /the first frame must be an ImageData/],
    [withSecond({ data: [1, 2, 3] }), "TypeError", /must be an ImageData/],
    [withSecond({ data: Float64Array.from(pair[1].data) }), "TypeError", /must be an ImageData/],
    [withSecond({ width: -1 }), "TypeError", /the width of the second frame/],
    [withSecond({ height: 1.5 }), "TypeError", /the height of the second frame/],
    [withSecond({ width: 0 }), "RangeError", /no pixels/],
    [withSecond({ width: 2 ** 32 + WIDTH }), "RangeError", /past WebAssembly's limit/],
    [withSecond({ width: 330 }), "RangeError", /not 1 to 4 for each/],
    [withSecond({ width: HEIGHT, height: WIDTH }), "RangeError", /differ in size/],
    [() => new Estimator("fast"), "TypeError", /preset: 'fast'/],
    [() => new Estimator({ presets: "fast" }), "TypeError", /`presets`/],
    [() => new Estimator({ preset: 1 }), "TypeError", /`preset` must be a string/],
    [() => new Estimator({ preset: "quick" }), "RangeError", /unknown preset `quick`/],
    [() => new Estimator({ config: "refinement.wraps = 1" }), "RangeError", /wraps/],
    [() => colorFlow(before, WIDTH, 3), "RangeError", /not 2 for each/],
    [() => colorFlow([0, 0], 1, 1), "TypeError", /Float32Array/],
    [() => colorFlow(before, WIDTH, HEIGHT, 0), "TypeError", /the scale/],
    [() => demoFrame(0, 0, 0), "RangeError", /no pixels/],
  ]) {
    assert.throws(call, { name, message });
  }
  assert.deepEqual(estimator.estimate(...pair), before);
});

test("the packed package is small, and works with its types where it is installed", () => {
  const source = fileURLToPath(new URL("..", import.meta.url));
  const run = (...words) => execFileSync(words[0], words.slice(1), { cwd: folder, encoding: "utf8" });
  const [packed] = JSON.parse(run("npm", "pack", "--json", source));
  assert.ok(packed.unpackedSize < 2_200_000, `${packed.unpackedSize} bytes`);
  assert.ok(
    readFileSync(join(source, "../../Cargo.toml"), "utf8").includes(`\nversion = "${packed.version}"`),
  );

  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run("npm", "install", "--offline", "--no-audit", "--no-fund", packed.filename);
  const [example] = readFileSync(join(source, "../../docs/web.md"), "utf8").match(/(?<=```ts\n)[^`]*/);
  writeFileSync(join(folder, "example.ts"), example);
  run(
    join(source, "node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "esnext",
    "example.ts",
  );
  assert.match(run(process.execPath, "example.js"), /^-\d+\.\d+ -?\d+\.\d+\n$/);
});
