"""Jacquin's two-level classified block coder, as sections III to V of his review describe it."""

from fractalbook.coders.jacquin._classes import BlockClass, classify, segment
from fractalbook.coders.jacquin._code import CONFIGURATIONS, JacquinCode
from fractalbook.coders.jacquin._matching import SCALES
from fractalbook.coders.jacquin._options import Options
from fractalbook.coders.jacquin._search import Search

__all__ = [
    "CONFIGURATIONS",
    "SCALES",
    "BlockClass",
    "JacquinCode",
    "Options",
    "Search",
    "classify",
    "segment",
]
