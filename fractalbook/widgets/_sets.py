"""An iterated function system at work on sets in the plane."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook._core.types import Floats
from fractalbook.plots import COLOURS
from fractalbook.theory.ifs import IteratedFunctionSystem
from fractalbook.widgets._model import Frame, Panel, chart
from fractalbook.widgets._packing import Json, table
from fractalbook.widgets._widget import Widget, computed

_MARGIN = 1.25  # the picture is this much wider than all that it opens with, for room to drag
_STEPS_TO_THE_ATTRACTOR = 30
_GRAINS = 200  # across the attractor


def iterated_sets(
    system: IteratedFunctionSystem,
    starts: Mapping[str, ArrayLike],
    steps: Sequence[int] = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32),
) -> Widget:
    """Apply a system again and again to named sets of points, with each map's copy in a colour.

    Beside that is the attractor, on which each map can be dragged.
    """
    if system.contractivity >= 1:
        raise FractalbookError("every map of the system must be a contraction")
    if not starts or not len(steps) or min(steps) < 0:
        raise FractalbookError("give at least one start, and at least one step counted from 0")
    sets = {str(name): _as_points(points) for name, points in starts.items()}
    attractor = _rough_attractor(system)
    everything = np.vstack([attractor, *sets.values()])
    side = _MARGIN * (np.ptp(everything, axis=0).max() or 1)
    half_width, half_height = np.maximum(np.ptp(attractor, axis=0) / 2, side / 20)
    (a, b), (c, d) = np.moveaxis(system.matrices, 0, -1)
    e, f = system.shifts.T
    data = {
        "maps": table(a=a, b=b, c=c, d=d, e=e, f=f),
        "gentlest": np.linalg.norm(system.matrices, 2, axis=(1, 2)).argmax(),
        "starts": [
            {"name": name, "points": table(x=points[:, 0], y=points[:, 1])}
            for name, points in sets.items()
        ],
        "steps": list(steps),
        "opening": min(1, len(steps) - 1),
        "centre": _centre(everything),
        "side": side,
        "frame": _centre(attractor) | {"halfWidth": half_width, "halfHeight": half_height},
    }

    figure = chart(4, 4)
    axes = figure.subplots()
    for number, copy in enumerate(system.copies(attractor), 1):
        axes.plot(*copy.T, ",", color=COLOURS[number % len(COLOURS)])
    axes.set(aspect="equal", xlabel="x", ylabel="y")
    still = Frame([Panel("the attractor", figure, 1)], "Each map's copy of it has its own colour.")
    return computed("An iterated function system", "sets", data, still)


def _as_points(points: ArrayLike) -> Floats:
    array = np.asarray(points, float)
    if array.ndim != 2 or array.shape[1] != 2 or not array.size or not np.isfinite(array).all():
        raise FractalbookError("a start is a list of points, each of two finite numbers")
    return array


def _rough_attractor(system: IteratedFunctionSystem) -> Floats:
    """The maps' fixed points lie on the attractor, and so do all their copies."""
    fixed = np.linalg.solve(np.eye(2) - system.matrices, system.shifts[..., None])[..., 0]
    points = fixed
    for _ in range(_STEPS_TO_THE_ATTRACTOR):
        points = system.apply(points, grain=np.ptp(points, axis=0).max() / _GRAINS or 1)
    return points


def _centre(points: Floats) -> Json:
    x, y = (points.min(axis=0) + points.max(axis=0)) / 2
    return {"x": x, "y": y}
