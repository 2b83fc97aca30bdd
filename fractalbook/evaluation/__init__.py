"""Our coders and today's codecs, measured in one way.

>>> from fractalbook.samples import sample
>>> result = measure(sample("camera", 128), "jpeg2000", ratio=16)
>>> result.bytes <= 1024 and result.psnr > 25
True
"""

from fractalbook.evaluation._baselines import BASELINES
from fractalbook.evaluation._contest import Contest, Score, contest_pictures
from fractalbook.evaluation._contract import CoderReport, check_coder
from fractalbook.evaluation._curves import bd_rate
from fractalbook.evaluation._measurement import Measurement, measure, round_trip
from fractalbook.evaluation._side_by_side import improvements, side_by_side
from fractalbook.evaluation._stored import stored_results

__all__ = [
    "BASELINES",
    "CoderReport",
    "Contest",
    "Measurement",
    "Score",
    "bd_rate",
    "check_coder",
    "contest_pictures",
    "improvements",
    "measure",
    "round_trip",
    "side_by_side",
    "stored_results",
]
