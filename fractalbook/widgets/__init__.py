"""The book's widgets. Leave one as the last line of a cell to show it.

Each has one view, which serves the built site and Jupyter alike. Many are handed a code, and
compute in the browser. The rest show frames that Python draws: on demand in Jupyter, and all
beforehand for the site. Pictures may be your own. Unless a widget says otherwise, colour is turned
to grey, and both sides must be under 768 pixels.
"""

from fractalbook.widgets._bounds import collage_bounds
from fractalbook.widgets._collage import collage
from fractalbook.widgets._damage import damage
from fractalbook.widgets._davis import eigenvalues, textures
from fractalbook.widgets._decoding import decoding
from fractalbook.widgets._encoder import encoder
from fractalbook.widgets._extrapolation import extrapolation
from fractalbook.widgets._inspector import inspector
from fractalbook.widgets._merging import merge_sequence
from fractalbook.widgets._model import Control, Frame, Panel
from fractalbook.widgets._mosaic import mosaic_decoding
from fractalbook.widgets._playground import playground
from fractalbook.widgets._primers import arithmetic_coding, largest_coefficients, quantiser
from fractalbook.widgets._pursuit import matching_pursuit
from fractalbook.widgets._regions import edge_costs, merge_steps, partitions
from fractalbook.widgets._sets import iterated_sets
from fractalbook.widgets._trees import mode_map, partition_stages
from fractalbook.widgets._widget import Widget
from fractalbook.widgets._wipe import wipe
from fractalbook.widgets._zoom import zoom_picture, zoom_signal

__all__ = [
    "Control",
    "Frame",
    "Panel",
    "Widget",
    "arithmetic_coding",
    "collage",
    "collage_bounds",
    "damage",
    "decoding",
    "edge_costs",
    "eigenvalues",
    "encoder",
    "extrapolation",
    "inspector",
    "iterated_sets",
    "largest_coefficients",
    "matching_pursuit",
    "merge_sequence",
    "merge_steps",
    "mode_map",
    "mosaic_decoding",
    "partition_stages",
    "partitions",
    "playground",
    "quantiser",
    "textures",
    "wipe",
    "zoom_picture",
    "zoom_signal",
]
