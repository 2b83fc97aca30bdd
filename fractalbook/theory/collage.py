"""The collage theorem, measured on a real code."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._errors import unknown
from fractalbook.blocks import BlockMap

__all__ = ["CollageErrors", "collage_errors", "distance"]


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
    """From the picture to its collage: what the encoder minimises."""
    true_error: float
    """From the picture to the attractor: what the viewer gets."""
    contractivity: float

    @property
    def bound(self) -> float:
        """collage_error / (1 − contractivity); infinite where the theorem does not apply."""
        return self.collage_error / (1 - self.contractivity) if self.contractivity < 1 else math.inf


def collage_errors(block_map: BlockMap, picture: ArrayLike, norm: str = "rms") -> CollageErrors:
    """Measure a map against a picture in the norm "rms" or "max" (Jacquin, eq. 3)."""
    return CollageErrors(
        distance(picture, block_map.apply(picture), norm),
        distance(picture, block_map.attractor(), norm),
        block_map.contractivity(norm),
    )
