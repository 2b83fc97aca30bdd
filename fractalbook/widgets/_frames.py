"""The content of a widget whose frames are drawn by Python.

With a kernel, the view asks for each frame as it needs it. With none, all are stored beforehand.
"""

import base64
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from fractalbook._core.errors import FractalbookError
from fractalbook._core.types import Ints, Pixels
from fractalbook.widgets._model import Control, Frame, Panel
from fractalbook.widgets._packing import Json, table
from fractalbook.widgets._stills import data_uri

Places = tuple[int, ...]
"""For each control, the place of its value."""


class Frames:
    """Controls, and a function from their values to a frame."""

    view = "frames"

    def __init__(
        self,
        title: str,
        controls: Sequence[Control],
        frame: Callable[..., Frame],
        targets: Ints | None = None,
    ) -> None:
        if not controls:
            raise FractalbookError("a widget needs at least one control")
        self.title = title
        self.controls = tuple(controls)
        self._frame = frame
        self._targets = targets
        self.frame_at = lru_cache(maxsize=64)(self._draw)

    def _draw(self, places: Places) -> Frame:
        chosen = zip(self.controls, places, strict=True)
        return self._frame(*(control.values[place] for control, place in chosen))

    @property
    def _start(self) -> Places:
        return tuple(int(control.start) for control in self.controls)

    def data(self, has_kernel: bool) -> Json:
        every = product(*(range(len(control.values)) for control in self.controls))
        return {
            "controls": [_control_data(control) for control in self.controls],
            "targets": _targets_data(self._targets),
            "store": self._store([self._start] if has_kernel else every, has_kernel),
        }

    def answer(self, request: Json, buffers: Sequence[bytes]) -> Json:
        return self._store([tuple(request["places"])], has_kernel=True)

    def still(self) -> Frame:
        return self._frame_or_error(self._start)

    def _frame_or_error(self, places: Places) -> Frame:
        try:
            return self.frame_at(places)
        except FractalbookError as error:
            return Frame([], str(error))

    def _store(self, settings: Iterable[Places], has_kernel: bool) -> Json:
        """Some frames, by their places. Each distinct picture and set of marks is stored once."""
        pictures: dict[str, int] = {}
        marks: dict[str, int] = {}

        def stored(pixels: Pixels) -> int:
            # PNG is quicker to write, and WebP is smaller.
            address = data_uri(pixels, "png" if has_kernel else "webp")
            return pictures.setdefault(address, len(pictures))

        def panel_data(panel: Panel) -> Json:
            height, width = panel._pixels.shape[:2]
            data = {
                "title": panel.title,
                "share": panel.share,
                "height": height,
                "width": width,
                "isChart": isinstance(panel.picture, Figure),
                "picture": stored(panel._pixels),
                "marks": marks.setdefault("".join(mark.svg for mark in panel._marks), len(marks)),
            }
            if panel._cover:
                cover, percent = panel._cover
                data["cover"] = {"picture": stored(cover), "percent": percent}
            return data

        frames = {}
        for places in settings:
            # A page must not be built with a frame missing, but a notebook can say what is wrong.
            frame = self._frame_or_error(places) if has_kernel else self.frame_at(places)
            frames[",".join(map(str, places))] = {
                "caption": frame.caption,
                "panels": [panel_data(panel) for panel in frame.panels],
                "hasAside": frame._has_aside,
                "download": _download_data(frame) if has_kernel else None,
            }
        return {"pictures": list(pictures), "marks": list(marks), "frames": frames}


def _control_data(control: Control) -> Json:
    return {
        "label": control.label,
        "texts": control._texts,
        "start": int(control.start),
        "kind": control._kind,
    }


def _targets_data(targets: Ints | None) -> Json | list[Json]:
    if targets is None:
        return []
    top, left, height, width, place = np.reshape(targets, (-1, 5)).T
    return table(top=top, left=left, height=height, width=width, place=place)


def _download_data(frame: Frame) -> Json | None:
    if frame._download is None:
        return None
    name, data = frame._download
    return {"name": name, "base64": base64.b64encode(data).decode()}
