"""A mosaic file being decoded, and what kind of range lies where."""

from itertools import islice
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import decode, read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.images import to_pixels
from fractalbook._core.metrics import psnr
from fractalbook.coders.mosaic import MosaicCode
from fractalbook.plots import COLOURS
from fractalbook.widgets._model import Control, Frame, Panel
from fractalbook.widgets._pictures import one_plane, outlined
from fractalbook.widgets._widget import Widget

_STEPS = 7
_KINDS = {
    "flat": "#dddddd",
    "one near term": COLOURS[5],
    "one far term": COLOURS[4],
    "two terms": COLOURS[3],
}


def mosaic_decoding(picture: ArrayLike, **options: Any) -> Widget:
    """From the means alone to the filtered attractor, beside the ranges coloured by their terms.

    `options` are a target and the options of the coder "mosaic".
    """
    plane = one_plane(picture)
    code = read_code(data := encode(plane, "mosaic", **options))
    assert isinstance(code, MosaicCode)
    counts = np.count_nonzero(code.scales, axis=1)
    kinds = np.where(counts == 2, 3, 2 * counts - code.near[:, 0])
    colours = 255 * np.array([to_rgb(colour) for colour in _KINDS.values()])[kinds[code.partition]]
    chart = np.dstack([outlined(colours[..., k], code.partition)[1] for k in range(3)])
    legend = Panel("grey: flat; blue: near; orange: far; pink: two terms", chart)
    census = ", ".join(f"{np.sum(kinds == k)} with {name}" for k, name in enumerate(_KINDS) if k)
    pictures = {str(k + 1): to_pixels(x) for k, x in enumerate(islice(code.iterates(), _STEPS))}
    pictures["filtered"] = decode(data)

    def frame(step: str) -> Frame:
        title = "the attractor, filtered" if step == "filtered" else f"after step {step}"
        caption = f"{psnr(plane, pictures[step]):.2f} dB from {len(data):,} bytes. "
        caption += f"Of {len(kinds)} ranges, {census}."
        return Frame([Panel(title, pictures[step]), legend], caption)

    return Widget("Decoding a mosaic", [Control("step", list(pictures), kind="slider")], frame)
