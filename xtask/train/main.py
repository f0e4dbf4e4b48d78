"""Trains one network for `cargo xtask train`, which renders the lessons and checks the result."""

import argparse
import math
import os
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch

import muon
from choose import Chooser
from judge import Judge
from lessons import Lessons
from mend import Mender
from pupil import Pupil
from referee import Referee
from weights import pack, unpack

PUPILS: dict[str, Callable[[], Pupil]] = {
    "primer": Mender,
    "mend": Mender,
    "choose": Chooser,
    "judge": Judge,
    "referee": Referee,
}
# Such a course starts from the other's result, and has its lessons too.
FOLLOWS = {"mend": "primer"}
# Weights that are given count as this many steps old, and change at this share of the rate.
GIVEN_STEPS = 23_000
GIVEN_RATE = 0.4
# They make up this share of the result, since a further run drifts where its lessons are few.
GIVEN_SHARE = 0.5
WARM_UP = 50
DECAY = 0.02
CHECKPOINT_STEPS = 500


def write_whole(path: Path, write: Callable[[Path], Any]) -> None:
    draft = path.with_name(path.name + ".part")
    write(draft)
    os.replace(draft, path)


def train(
    pupil: Pupil, lessons: Lessons, checkpoint: Path, steps: int, earlier_steps: int, seed: int
) -> None:
    """Goes on from the checkpoint, if there is one. An interruption does not change the result."""
    matrices = [layer.weight for layer in pupil.layers()[:-1]]
    adam = torch.optim.AdamW(
        [p for p in pupil.parameters() if not any(p is m for m in matrices)], weight_decay=0
    )
    first, momenta = 0, [torch.zeros_like(matrix) for matrix in matrices]
    if checkpoint.exists():
        state = torch.load(checkpoint)
        pupil.load_state_dict(state["pupil"])
        adam.load_state_dict(state["adam"])
        first, momenta = state["step"], state["momenta"]
    log = defaultdict(list)
    for step in range(first, steps):
        numbers = np.random.default_rng([seed, earlier_steps + step]).integers(
            len(lessons.pages), size=pupil.batch_size
        )
        loss, figures = pupil.loss(lessons.batch(numbers.tolist()), earlier_steps + step)
        pupil.zero_grad()
        torch.autograd.backward(loss)
        rate = pupil.rate * min((step + 1) / WARM_UP, 1, 1.25 * (1 - step / steps))
        if torch.nn.utils.clip_grad_norm_(pupil.parameters(), 1).isfinite():
            adam.param_groups[0]["lr"] = rate
            adam.step()
            muon.descend(matrices, momenta, rate, DECAY)
        for name, figure in figures.items():
            log[name].append(figure.item())
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            state = {
                "pupil": pupil.state_dict(),
                "adam": adam.state_dict(),
                "momenta": momenta,
                "step": step + 1,
            }
            write_whole(checkpoint, partial(torch.save, state))
            means = ", ".join(f"{name} {math.exp(np.nanmean(values)):.3f}" for name, values in log.items())
            print(f"{checkpoint.stem}: step {step + 1} of {steps}: {means}", file=sys.stderr)
            log.clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("course", choices=PUPILS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("steps", type=int)
    parser.add_argument("seed", type=int)
    parser.add_argument("--start", type=Path, help="a weights file to go on from")
    args = parser.parse_args()
    # More threads gain little on tensors this small, and would make the result depend on the machine.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)

    pupil, stem, earlier_steps = PUPILS[args.course](), args.folder / args.course, 0
    files = [stem.with_suffix(".lessons")]
    if args.start:
        unpack(args.start.read_bytes(), pupil.layers())
        pupil.rate *= GIVEN_RATE
        earlier_steps = GIVEN_STEPS
    elif args.course in FOLLOWS:
        earlier = args.folder / FOLLOWS[args.course]
        state = torch.load(earlier.with_suffix(".checkpoint"))
        pupil.load_state_dict(state["pupil"])
        earlier_steps = state["step"]
        files.append(earlier.with_suffix(".lessons"))
    given = [parameter.detach().clone() for parameter in pupil.parameters()]
    lessons = Lessons(files, pupil.shape, pupil.cues, pupil.labels)
    train(pupil, lessons, stem.with_suffix(".checkpoint"), args.steps, earlier_steps, args.seed)
    if args.start:
        for parameter, start in zip(pupil.parameters(), given, strict=True):
            parameter.detach().lerp_(start, GIVEN_SHARE)

    weights = pack(pupil.layers())
    first_pages = range(min(math.ceil(2000 / math.prod(pupil.shape)), len(lessons.pages)))
    with torch.no_grad():
        answers = pupil.answer(lessons.batch(first_pages)).permute(0, 2, 3, 1).numpy()
    write_whole(stem.with_suffix(".answers"), answers.astype("<f4").tofile)
    write_whole(stem.with_suffix(".bin"), lambda path: path.write_bytes(weights))


if __name__ == "__main__":
    main()
