"""Iterated function systems: sets in the plane that are unions of small copies of themselves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook._core.types import Floats

__all__ = ["FERN", "SIERPINSKI", "IteratedFunctionSystem", "hausdorff"]


@dataclass(frozen=True, eq=False, repr=False)
class IteratedFunctionSystem:
    """Affine maps of the plane, x → matrix @ x + shift. A set is an (n, 2) array of points.

    Parameters
    ----------
    matrices : (maps, 2, 2) floats
    shifts : (maps, 2) floats
    """

    matrices: Floats
    shifts: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrices", np.array(self.matrices, float))
        object.__setattr__(self, "shifts", np.array(self.shifts, float))
        if self.matrices.shape[1:] != (2, 2) or self.shifts.shape != self.matrices.shape[:2]:
            raise FractalbookError("each map needs a 2 x 2 matrix and a shift of two numbers")

    @property
    def contractivity(self) -> float:
        """The most by which any of the maps stretches a distance."""
        return float(np.linalg.norm(self.matrices, 2, axis=(1, 2)).max())

    def copies(self, points: ArrayLike) -> Floats:
        """The set under each map, with shape (maps, n, 2)."""
        return np.asarray(points, float) @ self.matrices.swapaxes(1, 2) + self.shifts[:, None]

    def apply(self, points: ArrayLike, grain: float = 0) -> Floats:
        """The union of the copies.

        With a `grain`, one point is kept in each square of that side, so that the set does not
        grow without end when the system is applied again and again.
        """
        union = self.copies(points).reshape(-1, 2)
        if not grain:
            return union
        cells = np.floor(union / grain)
        return union[np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1]]


def hausdorff(first: ArrayLike, second: ArrayLike) -> float:
    """The farthest that any point of either set lies from the other set."""
    from scipy.spatial import KDTree

    return float(max(KDTree(a).query(b)[0].max() for a, b in ((first, second), (second, first))))


FERN = IteratedFunctionSystem(
    np.array(
        [
            [(0, 0), (0, 0.16)],
            [(0.85, 0.04), (-0.04, 0.85)],
            [(0.2, -0.26), (0.23, 0.22)],
            [(-0.15, 0.28), (0.26, 0.24)],
        ]
    ),
    np.array([(0, 0), (0, 1.6), (0, 1.6), (0, 0.44)]),
)
"""Barnsley's fern. Its maps make the stalk, all above the lowest two fronds, and those two."""

SIERPINSKI = IteratedFunctionSystem(
    np.array([np.eye(2) / 2] * 3), np.array([(0, 0), (0.5, 0), (0.25, 0.5)])
)
"""Sierpiński's triangle, which is three copies at half the size."""
