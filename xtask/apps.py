"""Runs the peers of `cargo xtask bench-tracks` and `bench-particles`.

`apps.py PEER WIDTH HEIGHT FOLDER` reads the grey frames in `FOLDER/frames` and the `x y` points in
`FOLDER/points`. It writes its answer to `FOLDER/answer` as little-endian float32, and prints its version.
"""

from __future__ import annotations

import importlib
import importlib.metadata
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def lucas_kanade(frames: NDArray[Any], points: NDArray[Any]) -> tuple[str, NDArray[Any]]:
    """`x y visible` for each frame and point, with OpenCV's defaults. A lost point stays lost."""
    cv2 = importlib.import_module("cv2")
    alive = np.ones(len(points), bool)
    rows = [np.column_stack([points, alive])]
    for index in range(1, len(frames)):
        points, found, _ = cv2.calcOpticalFlowPyrLK(frames[index - 1], frames[index], points, None)
        alive &= found.ravel() == 1
        rows.append(np.column_stack([points, alive]))
    return f"OpenCV {cv2.__version__}", np.stack(rows)


def open_piv(frames: NDArray[Any]) -> tuple[str, NDArray[Any]]:
    """`x y u v` for each pair of frames and each window, with OpenPIV's default three passes."""
    windef = importlib.import_module("openpiv.windef")
    rows = []
    for first, second in zip(frames[::2].astype(np.float32), frames[1::2].astype(np.float32), strict=True):
        x, y, u, v, _ = windef.simple_multipass(first, second, windef.PIVSettings())
        # Its y runs upwards, and it counts a window's centre from the pixels' corners.
        rows.append(np.stack([x - 0.5, y[::-1] - 0.5, u, -v], axis=-1))
    return f"OpenPIV {importlib.metadata.version('openpiv')}", np.stack(rows)


def main() -> None:
    peer, width, height, folder = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4])
    frames = np.fromfile(folder / "frames", np.uint8).reshape(-1, height, width)
    points = np.fromfile(folder / "points", "<f4").reshape(-1, 2)
    version, answer = lucas_kanade(frames, points) if peer == "lucas-kanade" else open_piv(frames)
    answer.astype("<f4").tofile(folder / "answer")
    print(version)


if __name__ == "__main__":
    main()
