"""Block maps, which every block coder produces, and the parts from which one is searched."""

from fractalbook._images import cut_blocks, join_blocks, shrink, to_pixels
from fractalbook.blocks._full_search import FullSearch, Match
from fractalbook.blocks._isometries import ISOMETRY_NAMES, orient
from fractalbook.blocks._map import BlockMap
from fractalbook.blocks._pools import DomainPool
from fractalbook.blocks._search import Matches, best_matches

__all__ = [
    "ISOMETRY_NAMES",
    "BlockMap",
    "DomainPool",
    "FullSearch",
    "Match",
    "Matches",
    "best_matches",
    "cut_blocks",
    "join_blocks",
    "orient",
    "shrink",
    "to_pixels",
]
