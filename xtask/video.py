"""The loop that one would write with OpenCV, for `cargo xtask bench-video`.

`video.py CLIP THREADS SECONDS` reads, estimates and writes `.flo` files until the clip or the time ends.
For each setting of DIS it prints `[name, pairs, seconds]`. Starting Python and loading OpenCV are not timed.
"""

from __future__ import annotations

import importlib
import json
import sys
import tempfile
import time

cv2 = importlib.import_module("cv2")


def loop(clip: str, setting: str, seconds: float, folder: str) -> tuple[int, float]:
    start, pairs, previous = time.perf_counter(), 0, None
    dis = cv2.DISOpticalFlow.create(getattr(cv2, f"DISOPTICAL_FLOW_PRESET_{setting.upper()}"))
    capture = cv2.VideoCapture(clip)
    while pairs == 0 or time.perf_counter() - start < seconds:
        is_read, frame = capture.read()
        if not is_read:
            break
        grey = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
        if previous is not None:
            if not cv2.writeOpticalFlow(f"{folder}/{pairs:06}.flo", dis.calc(previous, grey, None)):
                sys.exit(f"OpenCV cannot write into {folder}")
            pairs += 1
        previous = grey
    if pairs == 0:
        sys.exit(f"OpenCV cannot read two frames of {clip}")
    return pairs, time.perf_counter() - start


def main() -> None:
    clip, threads, seconds = sys.argv[1:]
    cv2.setNumThreads(int(threads))
    for setting in ["ultrafast", "fast", "medium"]:
        with tempfile.TemporaryDirectory() as folder:
            name = f"OpenCV {cv2.__version__}, DIS {setting}"
            print(json.dumps([name, *loop(clip, setting, float(seconds), folder)]))


if __name__ == "__main__":
    main()
