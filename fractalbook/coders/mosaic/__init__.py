"""Our own coder: overlapping regions, each a mean and up to two copies of the picture itself."""

from fractalbook.coders.mosaic._code import MosaicCode
from fractalbook.coders.mosaic._options import Options
from fractalbook.coders.mosaic._search import Search

__all__ = ["MosaicCode", "Options", "Search"]
