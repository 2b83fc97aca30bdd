"""A frame as one picture, for wherever no script runs. Pictures are stored without loss."""

import base64
import io
from functools import lru_cache
from html import escape

import numpy as np
from PIL import Image

from fractalbook._core.types import Pixels
from fractalbook.widgets._model import Frame, Panel

_WIDTH = 760
_GAP = 8
_TALLEST_PANEL = 380


@lru_cache(maxsize=32)
def _encoded(data: bytes, shape: tuple[int, ...], kind: str) -> str:
    image = Image.frombytes("L" if len(shape) == 2 else "RGB", (shape[1], shape[0]), data)
    image.save(buffer := io.BytesIO(), kind, lossless=True)
    return base64.b64encode(buffer.getvalue()).decode()


def base64_of(pixels: Pixels, kind: str) -> str:
    """A picture as the text of a "png" or "webp" file."""
    return _encoded(pixels.tobytes(), pixels.shape, kind)


def data_uri(pixels: Pixels, kind: str) -> str:
    """A picture as an address that needs no network."""
    return f"data:image/{kind};base64,{base64_of(pixels, kind)}"


def poster(frame: Frame) -> Pixels:
    """A frame's panels, laid out in rows."""
    placed = []
    left = 0
    top = 0
    bottom = 1
    for panel, share in zip(frame.panels, _shares(frame), strict=True):
        room = int(_WIDTH * share)
        if left + room > _WIDTH:
            left = 0
            top = bottom + _GAP
        image = _fitted(panel, room - _GAP)
        placed.append((image, (left + (room - image.width) // 2, top)))
        left += room
        bottom = max(bottom, top + image.height)
    sheet = Image.new("RGB", (_WIDTH, bottom), "white")
    for image, corner in placed:
        sheet.paste(image, corner)
    return np.array(sheet)


def _shares(frame: Frame) -> list[float]:
    """Panels that a screen has beside the first go in one row under it."""
    if not frame._has_aside:
        return [panel.share for panel in frame.panels]
    others = len(frame.panels) - 1
    return [1, *[1 / others] * others]


def _fitted(panel: Panel, width: int) -> Image.Image:
    """A panel's picture under its cover, as large as there is room for."""
    image = Image.fromarray(panel._pixels)
    if panel._cover:
        cover, percent = panel._cover
        image.paste(Image.fromarray(cover).crop((0, 0, image.width * percent // 100, len(cover))))
    zoom = min(width / image.width, _TALLEST_PANEL / image.height)
    size = max(1, round(zoom * image.width)), max(1, round(zoom * image.height))
    return image.resize(size, Image.Resampling.BOX)


def still_html(frame: Frame, kind: str, css_class: str = "fb-still") -> str:
    """The poster, over its panels' titles and the caption."""
    titles = escape("; ".join(panel.title for panel in frame.panels))
    source = data_uri(poster(frame), kind)
    return (
        f'<div class="{css_class} mathjax_ignore">'
        f'<img class="dark-light" alt="{titles}" src="{source}">'
        f"<p>In order: {titles}. {escape(frame.caption)}</p></div>"
    )
