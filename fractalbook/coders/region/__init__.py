"""Hartenstein, Ruhl and Saupe's region-based coder: small squares, merged one pair at a time."""

from fractalbook.coders.region._code import RegionCode
from fractalbook.coders.region._edges import edge_bits, edge_contexts, edge_map
from fractalbook.coders.region._options import Options
from fractalbook.coders.region._search import Search

__all__ = ["Options", "RegionCode", "Search", "edge_bits", "edge_contexts", "edge_map"]
