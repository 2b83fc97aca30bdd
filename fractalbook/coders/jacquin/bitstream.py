"""Jacquin's code as bits: the list of eq. 39, in the fixed fields of Table 4.

    parameters   1 + 2 bits   the parent's side, and the subimage's
    partition    4            for each parent, its configuration (Fig. 12)
    classes      adaptive     for each transformation: shade, midrange or edge
    domains      4 + 4        its domain's row, then its column; 5 + 5 for a child; none for shade
    scales       2            α; none for shade
    offsets      6            g for shade, and otherwise Δg
    isometries   3            ι; only for edges

Each field is sent for all the transformations before the next begins. The parameters and the
classes are ours: eq. 38 has no bits for them, but a decoder cannot find the rest without them.
The variant has two more parameters: the pool, and whether the classes take 2 bits each instead.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fractalbook._core.errors import damaged
from fractalbook._core.images import round_up
from fractalbook._core.types import Bools, Ints, Shape
from fractalbook.blocks import BlockMap
from fractalbook.blocks.isometries import CORNER, ISOMETRY_BITS, source_of
from fractalbook.coders._shared.block_code import BlockCode
from fractalbook.coders._shared.header import FLAG, Headers
from fractalbook.coders.jacquin import _partition
from fractalbook.coders.jacquin._transformations import (
    COLUMN,
    EDGE,
    GREYS,
    ISOMETRY,
    KIND,
    KIND_COUNT,
    LEVEL,
    LEVEL_BITS,
    PARAMETER_COUNT,
    ROW,
    SCALE,
    SCALES,
    SHADE,
    SHIFTS,
)
from fractalbook.coders.jacquin._windows import Windows, address_bits_of, windows_of
from fractalbook.coders.jacquin.options import BLOCKS, POOLS, SUBIMAGES, Options
from fractalbook.entropy import Model, Reader, Writer

HEADERS = Headers(
    usual={"block": BLOCKS, "subimage": SUBIMAGES},
    added={"pool": POOLS, "entropy_coding": FLAG},
)
_CLASS_BITS = 2
_CONFIGURATION_BITS = 4  # I_c in eq. 38
_SCALE_BITS = 2
_FIELDS = {
    ROW: "domains",
    COLUMN: "domains",
    SCALE: "scales",
    LEVEL: "offsets",
    ISOMETRY: "isometries",
}


def table_4(kinds: Ints, is_child: Bools) -> Ints:
    """The bits of each parameter of each transformation."""
    has_domain = kinds != SHADE
    widths = np.zeros((len(kinds), PARAMETER_COUNT), np.int64)
    widths[:, ROW] = address_bits_of(is_child) * has_domain
    widths[:, COLUMN] = widths[:, ROW]
    widths[:, SCALE] = _SCALE_BITS * has_domain
    widths[:, LEVEL] = LEVEL_BITS
    widths[:, ISOMETRY] = ISOMETRY_BITS * (kinds == EDGE)
    return widths


@dataclass(frozen=True, eq=False)
class JacquinCode(BlockCode):
    """Parents, row by row, each with its own transformation and then its children's.

    A label of the `block_map` is a place in that list of transformations. Codes come from a
    `Search` or from `fractalbook.read_code`.
    """

    configurations: Ints
    """For each parent, its place in `CONFIGURATIONS`."""
    _transformations: Ints = field(repr=False)
    _shape: Shape = field(repr=False)
    _options: Options = field(repr=False)

    def write(self, writer: Writer) -> None:
        """Write the parameters, the configurations and the transformations."""
        HEADERS.write(writer, self._options)
        writer.fixed("partition", self.configurations, _CONFIGURATION_BITS)
        if self._options.entropy_coding:
            writer.adaptive("classes", self.kinds, _class_model(), self.is_child)
        else:
            writer.fixed("classes", self.kinds, _CLASS_BITS)
        widths = table_4(self.kinds, self.is_child)
        for column, name in _FIELDS.items():
            writer.fixed(name, self._transformations[:, column], widths[:, column])

    @classmethod
    def read(cls, reader: Reader, shape: Shape, *, variant: bool = False) -> "JacquinCode":
        """Read what `write` wrote for a plane of this shape."""
        options = HEADERS.read(reader, Options, variant)
        height, width = round_up(shape, options.block)
        parent_count = height * width // options.block**2
        configurations = reader.fixed("partition", parent_count, _CONFIGURATION_BITS)
        if configurations.max() >= len(_partition.CONFIGURATIONS):
            raise damaged("a parent has none of the twelve configurations")

        is_child = _partition.are_children(configurations)
        count = len(is_child)
        transformations = np.zeros((count, PARAMETER_COUNT), np.int64)
        if options.entropy_coding:
            transformations[:, KIND] = reader.adaptive("classes", count, _class_model(), is_child)
        else:
            transformations[:, KIND] = reader.fixed("classes", count, _CLASS_BITS)
        if transformations[:, KIND].max() >= KIND_COUNT:
            raise damaged("a block has none of the three classes")
        widths = table_4(transformations[:, KIND], is_child)
        for column, name in _FIELDS.items():
            transformations[:, column] = reader.fixed(name, count, widths[:, column])

        code = cls(configurations, transformations, (height, width), options)
        code._check_addresses()
        return code

    def _check_addresses(self) -> None:
        is_outside = self._transformations[:, [ROW, COLUMN]] >= self._windows.counts
        if np.any(is_outside[self.kinds != SHADE]):
            raise damaged("a range names a domain outside its subimage")

    @property
    def kinds(self) -> Ints:
        """For each transformation, 0 for shade, 1 for midrange and 2 for either kind of edge."""
        return self._transformations[:, KIND]

    @property
    def is_child(self) -> Bools:
        """For each transformation, whether it is a child's."""
        return _partition.are_children(self.configurations)

    @property
    def displacements(self) -> Ints:
        """For each transformation, the pixels down and across from range to domain.

        They are measured between centres, and are zero for shade.
        """
        corners, sizes = self._ranges
        between_centres = self._domain_corners + sizes[:, None] // 2 - corners
        return between_centres * (self.kinds[:, None] != SHADE)

    @cached_property
    def _ranges(self) -> _partition.Squares:
        block = self._options.block
        _, width = self._shape
        return _partition.squares_of(self.configurations, block, width // block)

    @cached_property
    def _windows(self) -> Windows:
        corners, sizes = self._ranges
        address_bits = address_bits_of(self.is_child)
        return windows_of(corners, sizes, address_bits, self._shape, self._options)

    @property
    def _domain_corners(self) -> Ints:
        return self._windows.corners + self._windows.steps * self._transformations[:, [ROW, COLUMN]]

    def _build_map(self) -> BlockMap:
        """The τ of eq. 5. A parent's transformation fills only the quarters with no child."""
        labels, corners, sides = _partition.pieces_of(self.configurations, self._options.block)
        transformations = self._transformations[labels]
        isometries = transformations[:, ISOMETRY]
        ranges = np.column_stack([self._ranges.corners[labels] + corners, sides, sides])

        # A piece of a range comes from the piece of its domain that the isometry carries there.
        pieces = np.column_stack([corners, sides, sides])
        sources = source_of(pieces, self._ranges.sizes[labels], isometries)
        domains = self._domain_corners[labels] + 2 * sources[:, CORNER]

        # An absorption (eq. 13) is eq. 30 with α = 0, and g in place of Δg.
        has_domain = transformations[:, KIND] != SHADE
        scales = np.take(SCALES, transformations[:, SCALE]) * has_domain
        levels = transformations[:, LEVEL]
        offsets = np.where(has_domain, SHIFTS.value(levels), GREYS.value(levels))
        return BlockMap(self._shape, ranges, domains, isometries, scales, offsets, labels)


def _class_model() -> Model:
    """Parents and children each have a context, as their classes come in different shares."""
    return Model(KIND_COUNT, contexts=2)
