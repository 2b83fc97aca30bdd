"""The collage theorem, measured on a real code."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import unknown
from fractalbook.blocks import BlockMap
from fractalbook.theory.signals import SignalCode, zoom_out

__all__ = ["CollageErrors", "PyramidErrors", "collage_errors", "distance", "pyramid_errors"]


def distance(first: ArrayLike, second: ArrayLike, norm: str = "rms") -> float:
    """The root-mean-square ("rms") or the largest ("max") difference between two arrays."""
    if norm not in ("rms", "max"):
        raise unknown("norm", norm, ("rms", "max"))
    difference = np.abs(np.subtract(first, second, dtype=float))
    return float(difference.max() if norm == "max" else np.sqrt(np.mean(difference**2)))


@dataclass(frozen=True)
class CollageErrors:
    """The two sides of the collage theorem, in one norm."""

    collage_error: float
    """From the picture to its collage, which is what the encoder minimises."""
    true_error: float
    """From the picture to the attractor, which is what the viewer gets."""
    contractivity: float

    @property
    def bound(self) -> float:
        """collage_error / (1 − contractivity); infinite where the theorem does not apply."""
        return self.collage_error / (1 - self.contractivity) if self.contractivity < 1 else math.inf


def collage_errors(
    block_map: BlockMap | SignalCode, picture: ArrayLike, norm: str = "rms"
) -> CollageErrors:
    """Measure a map against a picture in the norm "rms" or "max" (Jacquin, eq. 3)."""
    return CollageErrors(
        distance(picture, block_map.apply(picture), norm),
        distance(picture, block_map.attractor(), norm),
        block_map.contractivity(norm),
    )


@dataclass(frozen=True)
class PyramidErrors:
    """The improved collage theorem, in one norm."""

    collage_errors: tuple[float, ...]
    """At the picture's own size, at half of it, and so on to the top of the pyramid."""
    contractivity: float
    top_error: float
    """A bound on the top's true error. It is exact if the map is constant there, else classical."""

    @property
    def bound(self) -> float:
        """On the true error, by each level's collage error plus contractivity × the bound above."""
        bound = self.top_error
        for error in reversed(self.collage_errors[:-1]):
            bound = error + (self.contractivity and self.contractivity * bound)
        return bound


def pyramid_errors(
    block_map: BlockMap | SignalCode, picture: ArrayLike, norm: str = "rms"
) -> PyramidErrors:
    """Measure a map against a picture or signal at every resolution (Baharav et al., §4.3).

    The pyramid goes up only while every corner stays on a pixel. The bound is infinite unless the
    map at the top is constant or a contraction, and so is known to have just one fixed point.
    """
    misses = [np.asarray(picture, float) - block_map.apply(picture)]
    for _ in range(block_map.depth):
        misses.append(zoom_out(misses[-1]))
    errors = {name: distance(misses[-1], 0, name) for name in (norm, "max")}
    flattened = isinstance(block_map, SignalCode) or len(set(block_map.labels)) == misses[-1].size
    if block_map.mean_removed and flattened:  # the map at the top is constant
        top = errors[norm]
    else:  # a bound on the worst sample is one on the RMS error too
        top = min(CollageErrors(e, 0, block_map.contractivity(n)).bound for n, e in errors.items())
    levels = tuple(distance(miss, 0, norm) for miss in misses)
    return PyramidErrors(levels, block_map.contractivity(norm), top)
