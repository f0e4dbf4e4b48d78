#!/bin/sh
# Draws the guide's pictures again by running its commands. Needs pgmflow and ffmpeg on the PATH.
set -eu
images=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
awk '/^```/ { inside = /sh$/; next } inside' "$images/../guide.md" > commands
sh -e commands
cp demo/trails/000003.png demo/trails.png
for name in first second colors arrows occlusion confidence error rebuilt between trails measured; do
    ffmpeg -loglevel error -y -i "demo/$name.png" -vf scale=-2:270 -q:v 4 "$images/guide-$name.jpg"
done
