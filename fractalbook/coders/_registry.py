"""Every coder, by name and by its number in a file."""

from fractalbook._errors import FractalbookError, unknown
from fractalbook.coders import dwt_ifs, hv, jacquin, mosaic, quadtree, region, sqs, subtree, uniform
from fractalbook.coders._base import Coder

_BAHARAV = "Baharav, Krupnik, Malah and Karnin, A multi-resolution framework"
_DAVIS = "Davis (1998), A wavelet-based analysis of fractal image compression"
_HARTENSTEIN = "Hartenstein, Ruhl and Saupe (2000), Region-based fractal image compression"

CODERS = {
    coder.name: coder
    for coder in (
        Coder(
            "jacquin",
            1,
            "Jacquin (1993), Fractal image coding: a review, sections III to V",
            jacquin.Options,
            jacquin.Search,
            jacquin.JacquinCode._read,
        ),
        Coder(
            "quadtree",
            2,
            "Jacquin (1993), section VI: the extensions of Fisher, Jacobs and Boss",
            quadtree.Options,
            quadtree.Search,
            quadtree.QuadtreeCode._read,
        ),
        Coder(
            "uniform",
            3,
            f"{_BAHARAV}, section 4.1: the reference algorithm",
            uniform.Options,
            uniform.Search,
            uniform.UniformCode._read,
        ),
        Coder(
            "dwt-ifs",
            4,
            f"{_BAHARAV}, algorithms VI and VII",
            dwt_ifs.Options,
            dwt_ifs.Search,
            dwt_ifs.DwtIfsCode._read,
        ),
        Coder(
            "adaptive-dwt-ifs",
            5,
            f"{_BAHARAV}, algorithms VIII to X",
            dwt_ifs.AdaptiveOptions,
            dwt_ifs.Search,
            dwt_ifs.DwtIfsCode._read,
        ),
        Coder(
            "sqs",
            6,
            f"{_DAVIS}: self-quantisation of subtrees",
            sqs.Options,
            sqs.Search,
            sqs.TreeCode._read,
        ),
        Coder(
            "wavelet",
            7,
            f"{_DAVIS}: the baseline, with no self-quantisation",
            sqs.WaveletOptions,
            sqs.Search,
            sqs.TreeCode._read,
        ),
        Coder(
            "subtree",
            8,
            "Po, Zhang, Cheung and Cheung, A novel subtree partitioning algorithm",
            subtree.Options,
            subtree.Search,
            sqs.TreeCode._read,
        ),
        Coder(
            "region",
            9,
            f"{_HARTENSTEIN}, sections IV and VI",
            region.Options,
            region.Search,
            region.RegionCode._read,
        ),
        Coder(
            "hv",
            10,
            f"{_HARTENSTEIN}, section III-A: Fisher and Menlove's rectangles",
            hv.Options,
            hv.Search,
            hv.HvCode._read,
        ),
        Coder(
            "mosaic",
            11,
            "This book's own: region merging, with overlapping ranges and priced addresses",
            mosaic.Options,
            mosaic.Search,
            mosaic.MosaicCode._read,
        ),
    )
}
DEFAULT_CODER = "region"


def coder_named(name: str | None) -> Coder:
    """The coder of this name, or the default one."""
    name = DEFAULT_CODER if name is None else name
    if not isinstance(name, str) or name not in CODERS:
        raise unknown("coder", name, CODERS)
    return CODERS[name]


def coder_numbered(number: int) -> Coder:
    """The coder that a file's header names."""
    for coder in CODERS.values():
        if coder.number == number:
            return coder
    raise FractalbookError(
        f"the file uses unknown coder number {number}; this release has "
        f"{', '.join(CODERS)}, so upgrade fractalbook"
    )
