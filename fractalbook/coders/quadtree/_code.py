"""A quadtree code, and its layout as bits."""

from dataclasses import dataclass, field

import numpy as np

from fractalbook._errors import damaged
from fractalbook._types import Bools, Ints, Shape
from fractalbook.blocks import BlockMap
from fractalbook.blocks._isometries import source_of
from fractalbook.blocks._search import ISOMETRY_MODES
from fractalbook.coders._block_code import BlockCode
from fractalbook.coders._header import BITS, FLAG, HUNDREDTHS, Header, read_header, write_header
from fractalbook.coders.quadtree._options import POOLS, SIZES, Options
from fractalbook.coders.quadtree._tree import Tree, full_tree
from fractalbook.entropy import Model, Reader, Writer

_HEADER: Header = {
    "smallest": SIZES,
    "largest": SIZES,
    "pool": POOLS,
    "step": SIZES,
    "isometries": ISOMETRY_MODES,
    "scale_bits": BITS,
    "offset_bits": BITS,
    "max_scale": HUNDREDTHS,
    "entropy_coding": FLAG,
}
LIMIT_BITS = 7
_MODELLED_OFFSET_BITS = 4  # the bits below these are noise, and not worth a model's learning


@dataclass(frozen=True, eq=False)
class QuadtreeCode(BlockCode):
    """A quadtree, and a map for each leaf: the largest first, and row by row within a size.

    The arrays have one entry for each leaf, as in `fractalbook.blocks.Matches`. Codes come from
    a `Search` or from `fractalbook.read_code`.
    """

    domain: Ints
    isometry: Ints
    scale_index: Ints
    offset_index: Ints
    _leaves: Ints = field(repr=False)
    _tree: Tree = field(repr=False)
    _options: Options = field(repr=False)
    _limit: int = field(repr=False)

    @property
    def sizes(self) -> Ints:
        """The side of each leaf, before any cropping at the picture's border."""
        return self._tree.sizes[self._tree.levels[self._leaves]]

    @property
    def _mapped(self) -> Bools:
        return self.scale_index != self._options._quantiser.zero

    @property
    def _smoothing_limit(self) -> int:
        return self._limit

    def _build_map(self) -> BlockMap:
        tree, quantiser, sizes = self._tree, self._options._quantiser, self.sizes
        ranges = tree.rectangles[self._leaves]
        domains = 2 * source_of(ranges * (0, 0, 1, 1), sizes, self.isometry)[:, :2]
        for size in tree.sizes:
            pool = self._options._pool(tree.shape, size)
            domains[sizes == size] += pool.corners(self.domain[sizes == size])
        scales = quantiser.scale(self.scale_index)
        offsets = quantiser.offset(self.offset_index, scales)
        return BlockMap(tree.shape, ranges, domains, self.isometry, scales, offsets)

    def _write(self, writer: Writer) -> None:
        options, tree, mapped = self._options, self._tree, self._mapped
        write_header(writer, _HEADER, options)
        writer.fixed("parameters", [self._limit], LIMIT_BITS)

        def put(name: str, symbols: Ints | Bools, bits: int, contexts: Ints | int = 0) -> None:
            if options.entropy_coding:
                writer.adaptive(name, symbols, _model(bits), contexts)
            else:
                writer.fixed(name, symbols, bits)

        def put_flat(name: str, values: Ints, sizes: Ints | int) -> None:
            if options.entropy_coding:
                writer.uniform(name, values, sizes)
            else:
                writer.fixed(name, values, bits_for(sizes))

        def splits(level: int, nodes: Ints) -> Bools:
            split = ~np.isin(nodes, self._leaves)
            put("partition", split, 1)
            return split

        tree.descend(splits)
        levels = tree.levels[self._leaves]
        if options.entropy_coding:
            put("scales", mapped, 1, levels)
        put("scales", self.scale_index[mapped | (not options.entropy_coding)], options.scale_bits)
        high_bits, low_values = _offset_split(options)
        high, low = np.divmod(self.offset_index, low_values)
        put("offsets", high, high_bits, np.sign(self.scale_index - options._quantiser.zero) + 1)
        put_flat("offsets", low, low_values)
        put_flat("domains", self.domain[mapped], pool_sizes(tree, options)[levels[mapped]])
        if options.isometries != "none":
            put("isometries", self.isometry[mapped], 3)

    @classmethod
    def _read(cls, reader: Reader, shape: Shape) -> "QuadtreeCode":
        options = read_header(reader, _HEADER, Options)
        [limit] = reader.fixed("parameters", 1, LIMIT_BITS).tolist()
        tree, zero = full_tree(shape, options.smallest, options.largest), options._quantiser.zero

        def take(name: str, count: int, bits: int, contexts: Ints | int = 0) -> Ints:
            if options.entropy_coding:
                return reader.adaptive(name, count, _model(bits), contexts)
            return reader.fixed(name, count, bits)

        def take_flat(name: str, count: int, sizes: Ints | int) -> Ints:
            if options.entropy_coding:
                return reader.uniform(name, count, sizes)
            return reader.fixed(name, count, bits_for(sizes))

        leaves = tree.descend(lambda _, nodes: take("partition", len(nodes), 1) == 1)
        count, levels = len(leaves), tree.levels[leaves]
        sent = np.ones(count, bool)
        if options.entropy_coding:
            sent = take("scales", count, 1, levels) == 1
        scale_index = np.full(count, zero)
        scale_index[sent] = take("scales", int(sent.sum()), options.scale_bits)
        high_bits, low_values = _offset_split(options)
        high = take("offsets", count, high_bits, np.sign(scale_index - zero) + 1)
        offset_index = high * low_values + take_flat("offsets", count, low_values)
        mapped = scale_index != zero
        pools = pool_sizes(tree, options)[levels[mapped]]
        domain, isometry = np.zeros((2, count), np.int64)
        domain[mapped] = take_flat("domains", len(pools), np.maximum(pools, 1))
        if np.any(domain[mapped] >= pools):
            raise damaged("a range names a domain that is not in the pool")
        if options.isometries != "none":
            isometry[mapped] = take("isometries", len(pools), 3)
        return cls(domain, isometry, scale_index, offset_index, leaves, tree, options, limit)


def _model(bits: int) -> Model:
    return Model(2**bits, contexts=len(SIZES))


def _offset_split(options: Options) -> tuple[int, int]:
    """How many high bits of an offset are modelled, and how many values its low bits take."""
    high_bits = min(options.offset_bits, _MODELLED_OFFSET_BITS)
    return high_bits, 2 ** (options.offset_bits - high_bits)


def bits_for(sizes: Ints | int) -> Ints:
    """The length of a fixed field that can hold any of so many values."""
    return np.frexp(np.maximum(sizes, 1) - 1)[1].astype(np.int64)


def pool_sizes(tree: Tree, options: Options) -> Ints:
    """The number of domains at each level."""
    return np.array([len(options._pool(tree.shape, size)) for size in tree.sizes])
