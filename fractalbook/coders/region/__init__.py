"""Hartenstein, Ruhl and Saupe's region-based coder: small squares, merged one pair at a time."""

from functools import partial

from fractalbook.coders._shared import papers
from fractalbook.coders.base import Benchmark, Coder, Variant
from fractalbook.coders.region._search import Search
from fractalbook.coders.region._search import history_of as history_of  # for the widget
from fractalbook.coders.region.bitstream import HEADERS, RegionCode
from fractalbook.coders.region.edges import edge_bits, edge_contexts, edge_map
from fractalbook.coders.region.options import Options

__all__ = ["Options", "RegionCode", "Search", "edge_bits", "edge_contexts", "edge_map"]

CODER = Coder(
    name="region",
    number=9,
    paper=f"{papers.HARTENSTEIN}, sections IV and VI",
    options=Options,
    search=Search,
    read=RegionCode.read,
    variant=Variant(13, HEADERS.needs_variant, partial(RegionCode.read, variant=True)),
    benchmarks=(
        Benchmark({"ratio": 64}, encode_target=15),
        Benchmark({"ratio": 64, "full_search": True}, encode_target=150),
    ),
)
