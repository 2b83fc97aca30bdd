"""Any picture, any coder, any rate: the result, the partition, the bits and the file."""

import io
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import PurePath

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import decode, info, read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.errors import FractalbookError, PluginError
from fractalbook._core.metrics import psnr
from fractalbook._core.types import Ints, Pixels
from fractalbook._io.formats import ENDINGS
from fractalbook._io.reading import read_image
from fractalbook.coders import Code
from fractalbook.coders._shared.block_code import BlockCode
from fractalbook.coders.dwt_ifs import DwtIfsCode
from fractalbook.coders.mosaic import MosaicCode
from fractalbook.coders.registry import CODERS, DEFAULT_CODER, coder_named, coder_names
from fractalbook.coders.sqs import Mode, TreeCode
from fractalbook.plots import COLOURS
from fractalbook.widgets._frames import Frames
from fractalbook.widgets._model import Control, Frame, Panel, chart
from fractalbook.widgets._packing import Json
from fractalbook.widgets._pictures import fit_to, one_plane, outlined, reduced
from fractalbook.widgets._widget import Widget, widget_of


def _partition(code: Code) -> Ints:
    """A label for each pixel's range or subtree."""
    if isinstance(code, BlockCode | MosaicCode):
        return (code.block_map if isinstance(code, BlockCode) else code).partition
    if isinstance(code, DwtIfsCode):
        side = len(code.subtree_map.stored) // len(code.modes)
        return np.arange(code.modes.size).reshape(code.modes.shape).repeat(side, 0).repeat(side, 1)
    assert isinstance(code, TreeCode)
    labels = np.zeros(code.subtree_map.shape, np.int64)
    for label, (top, left, side, mode, _) in enumerate(code.squares, 1):
        labels[top : top + side, left : left + side] = label * (mode != Mode.SCALAR)
    return labels


def _frame(name: str, image: Pixels, coder: str, ratio: float) -> Frame:
    try:
        data = encode(image, coder, ratio=ratio)
    except PluginError:
        raise
    except FractalbookError as error:
        return Frame([Panel("the original", image)], f"{coder} cannot reach {ratio:g}:1: {error}.")
    facts = info(data)
    decoded = decode(data)
    luma = one_plane(decoded)
    figure = chart(7, 1.2)
    axes = figure.subplots()
    shares = {field: bits / 8 for field, bits in facts.bits.items() if bits >= 8}
    axes.bar_label(
        axes.bar(list(shares), list(shares.values()), color=COLOURS[0]), fmt="%.0f", padding=2
    )
    axes.set(ylabel="bytes", ymargin=0.35)
    axes.tick_params(labelsize=8)
    panels = [Panel("the original", image, 1 / 3), Panel("decoded", decoded, 1 / 3)]
    if coder in CODERS:
        labels = fit_to(_partition(read_code(data)), luma.shape)
        panels.append(Panel("the partition", outlined(0 * luma + 255, labels, 2)[1], 1 / 3))
    panels.append(Panel("where the bytes go", figure, 1))
    caption = f"{coder}: {len(data):,} bytes, {facts.ratio:.1f}:1, {psnr(image, decoded):.2f} dB."
    return Frame(panels, caption, (f"{PurePath(name).stem}.fbk", data))


def _frames(pictures: dict[str, Pixels], coders: Sequence[str], ratios: Sequence[float]) -> Frames:
    usual = coders.index(DEFAULT_CODER) if DEFAULT_CODER in coders else 0
    controls = [Control("ratio", ratios, len(ratios) // 2), Control("coder", coders, usual)]
    if len(pictures) > 1:
        controls.append(Control("picture", list(pictures)))

    def frame(ratio: float, coder: str, name: str = next(iter(pictures))) -> Frame:
        return _frame(name, pictures[name], coder, ratio)

    return Frames(_Playground.title, controls, frame)


class _Playground:
    """The frames of the given pictures, and then those of each picture that is uploaded."""

    title = "Every coder on one picture"
    view = "playground"

    def __init__(
        self, pictures: dict[str, Pixels], coders: Sequence[str], ratios: Sequence[float]
    ) -> None:
        self._frames_of = partial(_frames, coders=coders, ratios=ratios)
        self._frames = [self._frames_of(pictures)]
        self._received = bytearray()

    def data(self, has_kernel: bool) -> Json:
        return self._frames[0].data(has_kernel) | {"number": 0, "endings": ",".join(ENDINGS)}

    def answer(self, request: Json, buffers: Sequence[bytes]) -> Json:
        if "partAt" in request:
            self._received[request["partAt"] :] = b"".join(buffers)
            return {}
        if "open" in request:
            return self._open(request["open"])
        return self._frames[request["number"]].answer(request, buffers)

    def _open(self, name: str) -> Json:
        """Read the file whose parts have been received."""
        file = io.BytesIO(self._received)
        self._received.clear()
        whole = read_image(file, name)
        image = reduced(whole)
        self._frames.append(self._frames_of({name: image}))
        change = "" if image.shape == whole.shape else "reduced to "
        return self._frames[-1].data(has_kernel=True) | {
            "number": len(self._frames) - 1,
            "description": f"{name}, {change}{image.shape[1]} × {len(image)}",
        }

    def still(self) -> Frame:
        return self._frames[0].still()


def playground(
    pictures: Mapping[str, ArrayLike],
    coders: Sequence[str] | None = None,
    ratios: Sequence[float] = (10, 20, 40, 80),
) -> Widget:
    """Code a picture, and see the result, the partition of its luma, and where the bytes go.

    Live, it takes an uploaded picture too, and offers each file for download. Colour stays colour,
    and a picture with a side over 640 pixels is reduced to that. By default `coders` is all of
    them, with any that you have registered; those have no partition to show.
    """
    if not isinstance(pictures, Mapping) or not pictures:
        raise FractalbookError("pass the pictures by name, as in {'mine': picture}")
    small = {name: reduced(picture) for name, picture in pictures.items()}
    names = coder_names() if coders is None else [coder_named(name).name for name in coders]
    return widget_of(_Playground(small, names, ratios))
