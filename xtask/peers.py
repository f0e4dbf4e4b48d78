"""Runs OpenCV's dense flow methods for `cargo xtask bench-peers`.

The first line of output is OpenCV's version. Each request is then a line `METHOD WIDTH HEIGHT THREADS`
and two frames of RGB bytes. Its answer is the seconds as a float64 and the flow as float32, both
little-endian. Only OpenCV's own call is timed, not the conversion to the grey or BGR that it takes.
"""

from __future__ import annotations

import struct
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray


def dis(preset: int) -> Callable[[], Any]:
    return lambda: cv2.DISOpticalFlow.create(preset)


def contributed(factory: str) -> Callable[[], Any]:
    return lambda: getattr(vars(cv2)["optflow"], factory)()


METHODS: dict[str, Callable[[], Any]] = {
    "dis-ultrafast": dis(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST),
    "dis-fast": dis(cv2.DISOPTICAL_FLOW_PRESET_FAST),
    "dis-medium": dis(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM),
    "farneback": cv2.FarnebackOpticalFlow.create,
    "deepflow": contributed("createOptFlow_DeepFlow"),
    "rlof": contributed("createOptFlow_DenseRLOF"),
}


@cache
def instance(method: str, width: int, height: int) -> Any:
    """Reused like our estimator, but for one size only: DIS adapts its settings to the first it sees."""
    return METHODS[method]()


def read_frame(width: int, height: int, in_colour: bool) -> NDArray[Any]:
    rgb = np.frombuffer(sys.stdin.buffer.read(3 * width * height), np.uint8).reshape(height, width, 3)
    return cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR if in_colour else cv2.COLOR_RGB2GRAY)


def main() -> None:
    if not hasattr(cv2, "optflow"):
        sys.exit("this OpenCV has no optflow module; install opencv-contrib-python-headless")
    cv2.ocl.setUseOpenCL(False)
    out = sys.stdout.buffer
    out.write(f"{cv2.__version__}\n".encode())
    out.flush()
    for line in sys.stdin.buffer:
        method, *numbers = line.decode().split()
        width, height, threads = map(int, numbers)
        if cv2.getNumThreads() != threads:
            cv2.setNumThreads(threads)
        first, second = (read_frame(width, height, in_colour=method == "rlof") for _ in range(2))
        estimator = instance(method, width, height)
        start = time.perf_counter()
        flow = estimator.calc(first, second, None)
        seconds = time.perf_counter() - start
        out.write(struct.pack("<d", seconds) + flow.astype("<f4").tobytes())
        out.flush()


if __name__ == "__main__":
    main()
