"""Baharav, Krupnik, Malah and Karnin's DWT-IFS: a fractal code between wavelet subtrees.

With `Options` a `Search` is the coder "dwt-ifs", their algorithm VI. With `AdaptiveOptions` it is
"adaptive-dwt-ifs", their algorithm IX.
"""

from fractalbook.coders.dwt_ifs._code import DwtIfsCode
from fractalbook.coders.dwt_ifs._exact import enlarge, unquantised
from fractalbook.coders.dwt_ifs._options import AdaptiveOptions, Options
from fractalbook.coders.dwt_ifs._pursuit import Pursuit, matching_pursuit
from fractalbook.coders.dwt_ifs._search import Search

__all__ = [
    "AdaptiveOptions",
    "DwtIfsCode",
    "Options",
    "Pursuit",
    "Search",
    "enlarge",
    "matching_pursuit",
    "unquantised",
]
