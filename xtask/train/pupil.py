"""What the training asks of a network."""

from abc import ABC, abstractmethod

from torch import Tensor, nn

from lessons import CELLS, Batch


class Pupil(nn.Module, ABC):
    """The attributes describe its lessons and its training."""

    shape = CELLS
    cues: int
    labels: tuple[int, ...]
    batch_size: int
    rate: float

    def layers(self) -> list[nn.Conv2d]:
        """In the order of the weights file."""
        return [layer for layer in self.modules() if isinstance(layer, nn.Conv2d)]

    @abstractmethod
    def answer(self, batch: Batch) -> Tensor:
        """The two numbers for each record that Rust must give too."""

    @abstractmethod
    def loss(self, batch: Batch, step: int) -> tuple[Tensor, dict[str, Tensor]]:
        """What to lower, and figures for the log."""


def page_mean(values: Tensor) -> Tensor:
    return values.mean((1, 2, 3))


def outliers(error: Tensor) -> Tensor:
    """A smooth count of errors over 3 px."""
    squared = error.square()
    return squared / (squared + 9)


def relative(after: Tensor, before: Tensor, floor: float) -> Tensor:
    """Each page's mean over the size of its own errors, so that hard pairs do not drown the easy ones."""
    after, before = page_mean(after), page_mean(before)
    return (after / (0.5 * (before + after.detach()) + floor)).mean()


def gain(after: Tensor, before: Tensor) -> Tensor:
    """The logarithm of the error's ratio, as a mean over pages."""
    return ((page_mean(after) + 0.01) / (page_mean(before) + 0.01)).log().mean()
