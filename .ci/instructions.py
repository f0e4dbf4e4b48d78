"""Counts the ARM instructions of an estimate from qemu's log. `.ci/arm --count` calls it.

`instructions.py PROGRAM FRAMES WIDTH HEIGHT [PRESET...]` prints a table. The costliest functions go to
standard error, each with the share of its instructions that work on a whole vector register.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections import Counter

VECTOR = re.compile(rb"\b(v\d+\.\d+[bhsd]|q\d+)\b")
LISTED = 16


def count(command: list[str], frames: str) -> tuple[Counter[str], Counter[str]]:
    """All instructions that ran, and the vector instructions among them, by function."""
    with open(frames, "rb") as pictures:
        qemu = subprocess.Popen(
            ["qemu-aarch64", "-d", "in_asm,exec,nochain", *command],
            env=os.environ | {"RAYON_NUM_THREADS": "1"},
            stdin=pictures,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            bufsize=1 << 20,
        )
    assert qemu.stderr
    # Each block is listed once under `IN:`, and has a `Trace` line whenever it runs.
    runs: Counter[bytes] = Counter()
    blocks: dict[int, list[bytes]] = {}
    block: list[bytes] = []
    for line in qemu.stderr:
        if line.startswith(b"Trace"):
            runs[line] += 1
        elif line.startswith(b"IN:"):
            block = []
        elif line.startswith(b"0x"):
            if not block:
                blocks[int(line.partition(b":")[0], 16)] = block
            block.append(line)
    if qemu.wait() != 0 or not blocks:
        sys.exit(f"{command} failed, or this qemu cannot disassemble")

    total: Counter[str] = Counter()
    vector: Counter[str] = Counter()
    for line, times in runs.items():
        block, function = blocks[int(line.split(b"/")[1], 16)], line.partition(b"]")[2].strip().decode()
        total[function] += times * len(block)
        vector[function] += times * sum(bool(VECTOR.search(instruction)) for instruction in block)
    return total, vector


def main() -> None:
    program, frames, width, height, *presets = sys.argv[1:]
    print("| preset | `--simd` | instructions a pixel | on vectors |")
    print("|---|---|---|---|")
    pixels = int(width) * int(height)
    for preset in presets or ["balanced"]:
        for simd in ["portable", "neon"]:
            total, vector = count([program, "estimate", width, height, preset, simd], frames)
            cells = f"{total.total() / pixels:.0f} | {vector.total() / total.total():.0%}"
            print(f"| `{preset}` | `{simd}` | {cells} |", flush=True)
        for function, number in total.most_common(LISTED):
            name = subprocess.check_output(["aarch64-linux-gnu-c++filt", "-i", function], text=True).strip()
            print(f"{number / pixels:6.0f} {vector[function] / number:4.0%} {name}", file=sys.stderr)


if __name__ == "__main__":
    main()
