// The native command as the reference, and files for it.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const folder = mkdtempSync(join(tmpdir(), "pgmflow-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** @type {(variable: string, name: string) => string} */
export const program = (variable, name) =>
  process.env[variable] ?? fileURLToPath(new URL(`../../../target/release/${name}`, import.meta.url));

/** @type {(...words: string[]) => string} */
export const command = (...words) =>
  execFileSync(program("PGMFLOW_COMMAND", "pgmflow"), words, {
    cwd: folder,
    encoding: "utf8",
    stdio: "pipe",
  });

/**
 * Writes RGBA bytes as a PAM file.
 * @type {(name: string, picture: import("pgmflow").Picture) => string}
 */
export const savePicture = (name, { width, height, data }) => {
  const header = `P7\nWIDTH ${width}\nHEIGHT ${height}\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n`;
  writeFileSync(join(folder, name), Buffer.concat([Buffer.from(header), Buffer.from(data)]));
  return name;
};

/** @type {(name: string) => Buffer} */
export const read = (name) => readFileSync(join(folder, name));

/** @type {(flow: Float32Array, floFile: string) => boolean} */
export const sameBytes = (flow, floFile) => Buffer.from(flow.buffer).equals(read(floFile).subarray(12));
