// The page as `cargo xtask web` serves it, in Chromium with its fake camera.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after, afterEach, beforeEach, test } from "node:test";
import init, { demoFrame } from "pgmflow";
import { chromium } from "playwright-core";
import { command, folder, program, read, savePicture } from "./support.js";

await init();

const ffmpeg = (...words) => execFileSync("ffmpeg", ["-nostdin", "-v", "error", ...words], { cwd: folder });
const file = (name, source = name) => ({ name, mimeType: "application/octet-stream", buffer: read(source) });
for (const index of [0, 1])
  ffmpeg("-i", savePicture(`${index}.pam`, demoFrame(320, 180, index)), `${index}.png`);
ffmpeg("-i", "0.png", "-vf", "scale=100:60", "small.png");
// The content moves 3 px to the left in each frame.
ffmpeg(
  "-loop",
  "1",
  "-r",
  "5",
  "-i",
  "0.png",
  "-vf",
  "crop=200:160:3*n:0",
  "-frames:v",
  "30",
  "-pix_fmt",
  "yuv420p",
  "pan.mp4",
);

const server = spawn(program("XTASK", "xtask"), ["web", "--port", "0"], {
  stdio: ["ignore", "pipe", "inherit"],
});
process.on("exit", () => server.kill());
let address;
for await (const line of createInterface(server.stdout)) {
  address = line.match(/http:\S+/)?.[0];
  if (address) break;
}

const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: [
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
    "--disable-gpu",
    "--disable-quic",
  ],
});
after(async () => {
  await browser.close();
  server.kill();
});

let page;
let faults;
beforeEach(async () => {
  page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (entry) => entry.type() === "error" && faults.push(entry.text()));
  page.context().on("request", (request) => {
    const own = request
      .url()
      .replace(/^blob:/, "")
      .startsWith(address);
    if (!own || request.method() !== "GET") faults.push(`${request.method()} ${request.url()}`);
  });
  await page.goto(address);
  await says("source", "a rendered scene");
});
afterEach(async () => {
  await page.close();
  assert.deepEqual(faults, []);
});

const says = (id, hasText) => page.locator(`#${id}`, { hasText }).waitFor();
const picture = (id) => page.locator(`#${id}`).evaluate((canvas) => canvas.toDataURL());
const choose = (...files) => page.setInputFiles("#files", files);

async function changes(id, action) {
  const before = await picture(id);
  await action?.();
  const deadline = Date.now() + 90_000;
  while ((await picture(id)) === before) {
    assert.ok(Date.now() < deadline, `#${id} stays as it was`);
    await page.waitForTimeout(100);
  }
}

async function drop(...files) {
  const plain = files.map(({ name, buffer }) => ({ name, bytes: [...buffer] }));
  const dataTransfer = await page.evaluateHandle((plain) => {
    const transfer = new DataTransfer();
    for (const { name, bytes } of plain) transfer.items.add(new File([Uint8Array.from(bytes)], name));
    return transfer;
  }, plain);
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

async function save() {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  await download.saveAs(join(folder, "saved.flo"));
  return read("saved.flo");
}

test("it opens on a moving scene with a key and a time, and can be paused", async () => {
  await changes("colors");
  await says("time", /^\d+ ms$/);
  await says("scale", /^\d+ px/);
  await page.click("#pause");
  const held = await picture("frame");
  await changes("colors", () => page.selectOption("#preset", "fast"));
  await says("work", "fast");
  assert.ok((await picture("frame")) === held);
  await changes("frame", () => page.click("#pause"));
});

test("two dropped pictures give the command's .flo, and the pointer reads from it", async () => {
  await drop(file("frame10.png", "1.png"), file("frame9.png", "0.png"));
  await says("source", "frame9.png → frame10.png");
  for (const preset of ["balanced", "pgm-c"]) {
    await page.selectOption("#preset", preset);
    await says("work", preset);
    command("flow", "0.png", "1.png", "-o", "native.flo", "--preset", preset);
    assert.ok((await save()).equals(read("native.flo")), preset);
  }

  const { width, height } = await page.locator("#colors-marks").boundingBox();
  await page.hover("#colors-marks", { position: { x: (70.5 / 320) * width, y: (110.5 / 180) * height } });
  await says("place", "x 70, y 110");
  const [u, v] = [0, 4].map((at) =>
    read("native.flo")
      .readFloatLE(12 + 8 * (110 * 320 + 70) + at)
      .toFixed(2),
  );
  assert.equal(await page.textContent("#vector"), `${u}, ${v} px`);

  await page.hover("h1");
  await changes("frame-marks", () => page.uncheck("#arrows"));
  await changes("frame", () => page.check("#occlusion"));
});

test("a video plays, and its flow is that from frame to frame", async () => {
  await choose(file("pan.mp4"));
  await says("source", "pan.mp4");
  await changes("frame");
  const middle = (await save()).readFloatLE(12 + 8 * (110 * 200 + 100));
  // A busy machine may drop frames.
  assert.ok(middle < -2.5 && Math.abs(middle - 3 * Math.round(middle / 3)) < 0.5, `${middle} px`);
});

test("the camera gives flow, and is released for the next source", async () => {
  await page.evaluate(() => {
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = (wishes) =>
      open(wishes).then((stream) => Object.assign(window, { stream }).stream);
  });
  await page.click("#camera");
  await says("source", "the camera");
  await changes("colors");
  await page.click("#scene");
  await says("source", "a rendered scene");
  assert.equal(await page.evaluate(() => window.stream.active), false);

  await page.evaluate(() => {
    navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException("", "NotAllowedError"));
  });
  await page.click("#camera");
  await says("message", "permission was refused");
});

test("a wrong file gets a message, names stay text, and the scene goes on", async () => {
  const markup = "<img src=x><b>name.png";
  const broken = (name, buffer = Buffer.from("words")) => ({ name, mimeType: "image/png", buffer });
  for (const [files, message] of [
    [[broken(markup)], `${markup} is no picture or video`],
    [[broken("empty.png", Buffer.alloc(0))], "empty.png is empty"],
    [[file("0.png"), broken("cut.png", read("1.png").subarray(0, 40))], "cut.png is no picture"],
    [[file("0.png"), file("small.png")], "0.png is 320 × 180, and small.png is 100 × 60"],
    [[file("0.png"), file("1.png"), file("small.png")], "not 3 files"],
  ]) {
    await choose(...files);
    await says("message", message);
  }
  await changes("colors");

  await choose(file(markup, "0.png"));
  await says("message", "Now add the second");
  await choose(file("1.png"));
  await says("source", `${markup} → 1.png`);
  assert.equal(await page.locator("#source *, #message *").count(), 0);
  assert.equal(await page.textContent("#message"), "");
});

test("slow work is the worker's, and is given up for newer work", async () => {
  for (const index of [0, 1]) ffmpeg("-i", `${index}.png`, "-vf", "scale=2560:1440", `large${index}.jpg`);
  await page.click("#pause");
  await page.check("#occlusion");
  await page.selectOption("#preset", "best");
  await says("work", "best");
  const [worker] = page.workers().slice(-1);
  await choose(file("large0.jpg"), file("large1.jpg"));
  await says("work", "Working");
  const ended = new Promise((resolve) => worker.on("close", resolve));
  await choose(file("0.png"), file("1.png"));
  await says("source", "0.png → 1.png");
  await ended;
});

test("it fits a phone, even with a long name", async () => {
  await page.setViewportSize({ width: 320, height: 640 });
  await choose(file(`${"long".repeat(40)}.png`, "0.png"), file("second.png", "1.png"));
  await says("source", "second.png");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
});
