"""Measures what a call from Python adds to the time that the estimator takes inside Rust.

    python crates/python/benches/overhead.py FIRST SECOND

`pgmflow demo` writes such a pair. Both times come from the same calls, so a busy machine moves them alike.
"""

from __future__ import annotations

import argparse
import statistics
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pgmflow


def measure(preset: str, pair: list[NDArray[Any]], calls: int) -> tuple[float, float]:
    """The median seconds inside Rust, and the median of what a call adds to them."""
    estimator, inside, added = pgmflow.Estimator(preset), [], []
    for _ in range(calls):
        start = time.perf_counter()
        estimator.estimate(*pair)
        whole = time.perf_counter() - start
        inside.append(sum(estimator.timings.values()))
        added.append(whole - inside[-1])
    return statistics.median(inside), statistics.median(added)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("frames", nargs=2)
    parser.add_argument("--calls", type=int, default=21)
    arguments = parser.parse_args()
    pair = [pgmflow.read_frame(path) for path in arguments.frames]
    forms = {
        "packed": pair,
        "cropped": [frame[1:, 1:] for frame in pair],
        "channels reversed": [frame[..., ::-1] for frame in pair],
        "mirrored": [frame[:, ::-1] for frame in pair],
        "float32": [frame.astype(np.float32) for frame in pair],
    }
    print("| preset | frames | in Rust | added | share |\n|---|---|---|---|---|")
    for preset in ("fast", "balanced"):
        for name, form in forms.items():
            inside, added = measure(preset, form, arguments.calls)
            print(
                f"| {preset} | {name} | {1e3 * inside:.1f} ms | {1e3 * added:.2f} ms | {added / inside:.1%} |"
            )


if __name__ == "__main__":
    main()
