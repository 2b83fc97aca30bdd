"""The reader's own photo, coded in the browser by `browser/engine/quadtree`."""

from numpy.typing import ArrayLike

from fractalbook._codec.decoding import decode
from fractalbook._codec.encoding import encode
from fractalbook._codec.targets import one_target
from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import as_image
from fractalbook._core.metrics import psnr
from fractalbook._core.types import Pixels
from fractalbook.widgets._linking import linked
from fractalbook.widgets._model import Frame, Panel
from fractalbook.widgets._pictures import LONGEST_SIDE, reduced
from fractalbook.widgets._widget import Widget, computed

_RATIOS = (8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120, 150, 200, 250, 300, 400)


def encoder(picture: ArrayLike, *, name: str = "picture", ratio: float = 50) -> Widget:
    """Code a picture in the browser, and then any photo that the reader chooses or drops on it.

    The coder is `quadtree`, with a quicker search that now and then misses the best domain. It
    needs no kernel and no network. Colour stays colour, and a picture with a side over 640 pixels
    is reduced to that. One whose pixels are all grey is coded, and counted, as one channel.

    Parameters
    ----------
    name : str
        The first picture's file is offered as this name with ".fbk" added.
    ratio : number
        The compression ratio at which the slider starts.
    """
    if one_target(ratio=ratio) is None:
        raise FractalbookError("ratio must be a positive number, not None")
    whole = as_image(picture)
    image = reduced(whole)
    ratios = sorted({*_RATIOS, float(ratio)})
    data = {
        "worker": linked("engine/quadtree/worker.js"),
        "picture": image,
        "fullSize": {"height": whole.shape[0], "width": whole.shape[1]},
        "longestSide": LONGEST_SIDE,
        "name": str(name),
        "ratios": ratios,
        "opening": ratios.index(float(ratio)),
    }
    return computed("Your own photo, as a fractal code", "encoder", data, _still(image, ratio))


def _still(image: Pixels, ratio: float) -> Frame:
    """What the package's own `quadtree` makes of the picture."""
    original = Panel("original", image)
    try:
        file = encode(image, "quadtree", ratio=ratio)
    except FractalbookError:
        return Frame([original], f"No file of this picture is as small as {ratio:g}:1.")
    decoded = decode(file)
    caption = f"The file has {len(file):,} bytes, and its PSNR is {psnr(image, decoded):.2f} dB."
    return Frame([original, Panel("decoded", decoded)], caption)
