"""Parameters from a dict, as the TOML that the native module reads."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._checks import PathLike, numbers

ConfigLike: TypeAlias = Mapping[str, Any] | PathLike


def file_and_toml(config: ConfigLike | None, nodata: ArrayLike | None) -> tuple[PathLike | None, str]:
    file, table = (config, {}) if config is None or isinstance(config, str | os.PathLike) else (None, config)
    if not isinstance(table, Mapping):
        raise TypeError(f"`config` must be a dict or the path of a TOML file, not {type(config).__name__}")
    # Through a dict, so that of two spellings of one key the later wins.
    lines = dict(_leaves(table, ()))
    if nodata is not None:
        values = numbers(nodata, "`nodata`", "a number or several").astype(np.float64).ravel()
        lines["intake", "nodata"] = _value(values[~np.isnan(values)], "nodata")
    return file, "".join(f"{'.'.join(map(_text, key))} = {value}\n" for key, value in lines.items())


def _leaves(table: Mapping[str, Any], parents: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    for name, value in table.items():
        key = (*parents, *str(name).split("."))
        if isinstance(value, Mapping):
            yield from _leaves(value, key)
        else:
            yield key, _value(value, ".".join(key))


def _value(value: object, key: str) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool | int | float):
        return repr(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(_value(item, key) for item in value)}]"
    raise TypeError(f"`{key}` must be a number, a bool, a string or a list, not {type(value).__name__}")


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
