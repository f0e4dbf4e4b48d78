"""What commit b5c79df offered and stored. The files in `b5c79df/` are never rewritten."""

import dataclasses
import inspect
import json
import pickle
import re
from pathlib import Path

from support import error, frames

import pgmflow
import pgmflow.dask

STORED = Path(__file__).parent / "b5c79df"


def parameters(value):
    """Name, kind and default of each; None for what cannot be called."""
    if not callable(value):
        return None
    found = inspect.signature(value).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def signatures():
    public = {name: getattr(pgmflow, name) for name in pgmflow.__all__} | {"dask.run": pgmflow.dask.run}
    for name, owner in list(public.items()):
        if inspect.isclass(owner):
            fields = (
                [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
            )
            members = [member for member in dir(owner) + fields if not member.startswith("_")]
            public |= {f"{name}.{member}": getattr(owner, member, None) for member in members}
    return {name: parameters(value) for name, value in public.items()}


def test_every_call_that_was_right_still_is():
    today = signatures()
    for name, old in json.loads((STORED / "signatures.json").read_text()).items():
        new = today[name]
        assert (old is None) == (new is None), name
        if old is not None:
            by_position = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
            assert new[: len(by_position)] == by_position, name
            assert all(parameter in new for parameter in old), name
            assert all(parameter in old or parameter[2] is not None for parameter in new), name


def test_pickles_open_whole():
    stored = (STORED / "objects.pickle").read_bytes()
    estimator, job, summary = pickle.loads(stored)
    assert job == pgmflow.Job("clip", "out", step=2, occlusion=True)
    assert summary == pgmflow.Summary(written=3, problems=["a"])
    assert estimator.threads == 2 and error(estimator.estimate(*frames())) < 0.2

    # The pickle holds its config as plain TOML, whose values are also JSON.
    table, checked = estimator.config, 0
    for header, key, value in re.findall(rb"^\[([\w.]+)\]$|^(\w+) = (.+)$", stored, re.MULTILINE):
        if header:
            table = estimator.config
            for name in header.decode().split("."):
                table = table[name]
        else:
            assert table[key.decode()] == json.loads(value), key
            checked += 1
    assert checked > 100
