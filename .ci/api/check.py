"""Fails if a line of a stored listing is missing from today's API. `.ci/compat` runs it."""

import json
import subprocess
import sys
from pathlib import Path

from listing import Listing


def main() -> int:
    metadata = json.loads(subprocess.check_output(["cargo", "metadata", "--no-deps", "--format-version=1"]))
    libraries = [
        (package, target["name"])
        for package in metadata["packages"]
        for target in package["targets"]
        if "lib" in target["kind"] and package["publish"] != []
    ]
    if "--packages" in sys.argv:
        print(*(f"--package={package['name']}" for package, _ in libraries))
        return 0

    today: set[str] = set()
    for package, name in libraries:
        rustdoc = json.loads(Path(metadata["target_directory"], "doc", f"{name}.json").read_bytes())
        today.update(Listing(rustdoc).lines(name))
        today.update(f"{name} feature {feature}" for feature in package["features"])
    if "--list" in sys.argv:
        print(*sorted(today), sep="\n")
        return 0

    status = 0
    for stored in sorted(Path(__file__).parent.glob("*.txt")):
        promised = stored.read_text(encoding="utf-8").splitlines()
        broken = [line for line in promised if line not in today]
        print(f"{stored.name}: {len(broken)} of {len(promised)} lines no longer hold", *broken, sep="\n  ")
        status |= bool(broken)
    return status


if __name__ == "__main__":
    sys.exit(main())
