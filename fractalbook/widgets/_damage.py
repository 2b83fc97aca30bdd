"""One field of a code is corrupted, and the error spreads."""

from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import cut_blocks, pad
from fractalbook.blocks import BlockMap, DomainPool
from fractalbook.blocks.isometries import ISOMETRY_BITS
from fractalbook.coders._shared.fixed_fields import bits_for
from fractalbook.coders._shared.luminance import FISHER
from fractalbook.coders.quadtree import Options, QuadtreeCode
from fractalbook.widgets._model import Frame, Panel
from fractalbook.widgets._packing import block_map_data, table
from fractalbook.widgets._pictures import error_map, one_plane
from fractalbook.widgets._widget import Widget, computed

_DOMAIN_STEP = 8
_STILL_ERROR = 100  # grey levels, added to one offset
_STILL_STEPS = 3


def damage(picture: ArrayLike, *, block: int = 8) -> Widget:
    """Flip any bits of one range's fields, and watch the error spread, a step at a time.

    The code is a quadtree's whose ranges all have the side `block`, with fields of fixed length.
    The bits are flipped after the file has been read, as its checksum would give them away.
    """
    Options(smallest=block, largest=block)  # which refuses any other side than a quadtree's
    plane = pad(one_plane(picture), block)
    pool = DomainPool(plane.shape, block, _DOMAIN_STEP)
    if not len(pool):
        raise FractalbookError(f"the picture must be at least {2 * block} pixels each way")
    data = encode(
        plane, "quadtree", as_published=True, smallest=block, largest=block, step=_DOMAIN_STEP
    )
    code = read_code(data)
    assert isinstance(code, QuadtreeCode)
    block_map = code.block_map
    opening = _most_copied(block_map, block)
    rows, columns = pool.grid
    given = {
        "blockMap": block_map_data(block_map),
        "pool": {"rows": rows, "columns": columns, "step": pool.step},
        "fields": table(
            domain=code.domain,
            isometry=code.isometry,
            scale=code.scale_index,
            offset=code.offset_index,
        ),
        "widths": {
            "scale": FISHER.scale_bits,
            "offset": FISHER.offset_bits,
            "domain": int(bits_for(len(pool))),
            "isometry": ISOMETRY_BITS,
        },
        "opening": opening,
    }

    sound = block_map.attractor()
    is_wrong = np.arange(len(block_map.offsets)) == opening
    wrong_map = replace(block_map, offsets=block_map.offsets + _STILL_ERROR * is_wrong)
    *_, damaged = islice(wrong_map.iterates(sound), _STILL_STEPS + 1)
    panels = [Panel("the decoded picture", damaged), Panel("its error", error_map(sound, damaged))]
    still = Frame(panels, f"One offset is wrong, and {_STILL_STEPS} steps have been taken.")
    return computed("A corrupt field", "damage", given, still)


def _most_copied(block_map: BlockMap, block: int) -> int:
    """The range that lies in most domains, each counted by its scale."""
    uses = np.zeros(block_map.shape)
    for domain, scale in zip(block_map.domain_rectangles, block_map.scales, strict=True):
        top, left, height, width = domain
        uses[top : top + height, left : left + width] += abs(scale)
    return int(cut_blocks(uses, block).sum(axis=(2, 3)).argmax())
