"""The quadtree coder: the extensions that section VI of Jacquin's review collects.

Fisher's program, as Davis ran it, is ``pool="disjoint", split="threshold", largest=64,
entropy_coding=False, smoothing=False``.
"""

from fractalbook.coders.quadtree._code import QuadtreeCode
from fractalbook.coders.quadtree._options import Options
from fractalbook.coders.quadtree._search import Search

__all__ = ["Options", "QuadtreeCode", "Search"]
