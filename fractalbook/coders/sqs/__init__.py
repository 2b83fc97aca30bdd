"""Davis's self-quantisation of subtrees, and the wavelet coder that it is measured against.

With `Options` a `Search` is the coder "sqs". With `WaveletOptions` it is "wavelet": the same
coder with no self-quantisation.
"""

from fractalbook.coders._trees.code import TreeCode
from fractalbook.coders._trees.layout import Mode
from fractalbook.coders.sqs._options import Options, WaveletOptions
from fractalbook.coders.sqs._search import Search

__all__ = ["Mode", "Options", "Search", "TreeCode", "WaveletOptions"]
