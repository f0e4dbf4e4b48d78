"""The user's functions as stages."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Floats, as_edges, as_flow
from ._matches import as_matches

Image: TypeAlias = NDArray[np.uint8]
Matching: TypeAlias = Callable[[Image, Image], ArrayLike | tuple[ArrayLike, ArrayLike]]
Edges: TypeAlias = Callable[[Image], ArrayLike]
Refinement: TypeAlias = Callable[[Image, Image, Floats], ArrayLike]


@dataclass(frozen=True)
class Functions:
    """The native module calls the method of each function that is there."""

    matching: Matching | None = None
    edges: Edges | None = None
    refinement: Refinement | None = None

    def __post_init__(self) -> None:
        for name, function in self.given().items():
            if not callable(function):
                raise TypeError(f"`{name}` must be a function, not {type(function).__name__}")

    def given(self) -> dict[str, object]:
        return {name: function for name, function in vars(self).items() if function is not None}

    def find(self, first: Image, second: Image) -> Floats:
        assert self.matching is not None
        found = self.matching(first, second)
        # A tuple of two rows is two matches.
        if isinstance(found, tuple) and len(found) == 2 and (np.ndim(found[0]) == 2 or not np.size(found[0])):
            return as_matches(*found)
        return as_matches(found)

    def detect(self, first: Image) -> Floats:
        assert self.edges is not None
        return as_edges(self.edges(first), first.shape[1], first.shape[0])

    def refine(self, first: Image, second: Image, flow: Floats) -> Floats:
        assert self.refinement is not None
        refined = as_flow(self.refinement(first, second, flow), "the refined flow")
        if not (np.abs(refined) <= 1e9).all():
            raise ValueError("the refined flow must be finite everywhere")
        return refined
