"""Every coder, by name and by its number in a file."""

from fractalbook._errors import FractalbookError, unknown
from fractalbook.coders import jacquin, quadtree
from fractalbook.coders._base import Coder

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
    )
}
DEFAULT_CODER = "quadtree"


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
