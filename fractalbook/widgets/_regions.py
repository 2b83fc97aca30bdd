"""Widgets on region merging: single merges, the partition's bits, and its rivals."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import decode, read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.errors import FractalbookError
from fractalbook._core.metrics import psnr
from fractalbook._core.types import Pixels
from fractalbook.coders import region
from fractalbook.coders._shared.block_code import BlockCode
from fractalbook.coders.region.edges import possible_symbols
from fractalbook.plots import DOMAIN_COLOUR, RANGE_COLOUR
from fractalbook.widgets._model import Control, Frame, Panel, boxes, chart, number, outline
from fractalbook.widgets._pictures import fit_to, one_plane, outlined, with_borders
from fractalbook.widgets._widget import Widget

_SYMBOLS = ("no border", "north", "west", "north and west")
_MOST_STEPS = 400
_LISTED = 8


def _searched(picture: ArrayLike, options: dict[str, Any]) -> tuple[Pixels, region.Search]:
    plane = one_plane(picture)
    return plane, region.Search(plane, region.Options.from_mapping(options))


def merge_steps(picture: ArrayLike, *, atom: int = 8, **options: Any) -> Widget:
    """One merge at a time on a small picture, with the cheapest pairs and their costs."""
    plane, search = _searched(picture, {**options, "atom": atom})
    if not 2 <= search.atoms <= _MOST_STEPS:
        raise FractalbookError(f"this widget needs 2 to {_MOST_STEPS} atoms, not {search.atoms}")

    def frame(count: int) -> Frame:
        code = search.with_ranges(count)
        (pairs, costs) = search.pairs(count)
        after = search.with_ranges(count - 1).labels
        joined = np.array(
            [len(np.unique(after[np.isin(code.labels, pair)])) == 1 for pair in pairs]
        )
        chosen = int(joined.argmax())
        listed = sorted(
            {*np.argsort(costs, kind="stable")[: _LISTED - 1], chosen}, key=costs.__getitem__
        )
        zoom, shown = with_borders(plane, code)
        partition = fit_to(code.block_map.partition, plane.shape)
        marks = [outline(np.isin(partition, pairs[k]), zoom, DOMAIN_COLOUR) for k in listed]
        marks += [outline(partition == label, zoom, RANGE_COLOUR) for label in pairs[chosen]]
        firsts = np.unique(code.labels, return_index=True)[1]
        side = zoom * code.atom
        for name in firsts.tolist():  # a range goes by the number of its first atom
            row, column = divmod(name, code.labels.shape[1])
            marks.append(number(name, side * (row + 0.5), side * (column + 0.5), side / 3))
        figure = chart(3.2, 3.2)
        axes = figure.subplots()
        names = [f"{first} + {second}" for first, second in firsts[pairs[listed]]]
        axes.barh(
            names,
            costs[listed],
            color=[RANGE_COLOUR if k == chosen else DOMAIN_COLOUR for k in listed],
        )
        axes.set(xlabel="rise in squared error", ylim=(_LISTED - 0.4, -0.6))
        axes.locator_params(axis="x", nbins=3)
        first, second = firsts[pairs[chosen]]
        caption = (
            f"Ranges: {count}; pairs: {len(pairs)}. Next, {first} and {second} merge, "
            f"for a rise of {costs[chosen]:,.0f}."
        )
        late = " A stale entry in the queue hid a cheaper pair." * bool(
            costs[chosen] > costs.min() + 1e-6
        )
        panels = [Panel("the cheapest pairs", shown, 0.5, marks), Panel("their costs", figure)]
        return Frame(panels, caption + late)

    return Widget("One merge at a time", [Control("ranges", range(search.atoms, 1, -1))], frame)


def edge_costs(picture: ArrayLike, *, ranges: int = 60, atom: int = 8, **options: Any) -> Widget:
    """Point at an atom to see its symbol in the edge map, its context, and what it costs."""
    plane, search = _searched(picture, {**options, "atom": atom})
    code = search.with_ranges(min(ranges, search.atoms))
    labels = code.labels
    atom = code.atom
    symbols, contexts, bits = (
        f(labels) for f in (region.edge_map, region.edge_contexts, region.edge_bits)
    )
    zoom, shown = with_borders(plane, code)
    price = 255 - 50 * bits.repeat(atom, 0).repeat(atom, 1)[: plane.shape[0], : plane.shape[1]]
    priced = outlined(np.maximum(price, 0), fit_to(code.block_map.partition, plane.shape))[1]
    cells = zoom * code.block_map.ranges
    allowed = possible_symbols()

    def frame(cell: int) -> Frame:
        place = row, column = divmod(cell, labels.shape[1])
        marks = [boxes(cells[cell], RANGE_COLOUR)]
        context = "the first row or column"
        if row and column:
            around = cell + np.array(
                [-1, -labels.shape[1], -labels.shape[1] - 1, 1 - labels.shape[1]]
            )
            marks.insert(
                0, boxes(cells[around[: 4 - (column == labels.shape[1] - 1)]], DOMAIN_COLOUR)
            )
            context = "W {}, N {}, NW {}, NE {}".format(
                *np.unravel_index(contexts[place], (4,) * 4)
            )
        caption = (
            f"Symbol {symbols[place]} ({_SYMBOLS[symbols[place]]}), in context {context} "
            f"(earlier uses: {np.sum(contexts.flat[:cell] == contexts[place])}). Possible here: "
            f"{', '.join(map(str, np.flatnonzero(allowed[contexts[place]])))}. "
            f"It costs {bits[place]:.2f} bits; the mean is {bits.mean():.2f}."
        )
        panels = [
            Panel("point at an atom", shown, 0.5, marks),
            Panel("darker costs more", priced, 0.5, marks[-1:]),
        ]
        return Frame(panels, caption)

    control = Control(
        "atom", range(labels.size), (labels.size + labels.shape[1]) // 2 % labels.size
    )
    return Widget("The region edge map", [control], frame, np.column_stack([cells, control.values]))


def partitions(
    picture: ArrayLike,
    *,
    rates: Sequence[float] = (0.1, 0.2, 0.4),
    coders: Sequence[str] = ("quadtree", "hv", "region"),
) -> Widget:
    """Block coders at equal bytes, none with smoothing: each one's partition and its picture."""
    plane = one_plane(picture)

    def frame(rate: float, coder: str) -> Frame:
        data = encode(plane, coder, bpp=rate, smoothing=False)
        code = cast(BlockCode, read_code(data))
        decoded = decode(data)
        caption = (
            f"{coder}: {len(data):,} bytes, {psnr(plane, decoded):.2f} dB, "
            f"{code.block_map.labels.max() + 1:,} ranges. "
            f"The partition takes {code.bits['partition'] / (8 * len(data)):.0%} of the file."
        )
        return Frame(
            [Panel("the partition", with_borders(plane, code)[1]), Panel("decoded", decoded)],
            caption,
        )

    controls = [Control("rate", rates, len(rates) // 2), Control("coder", coders)]
    return Widget("Three partitions at equal bytes", controls, frame)
