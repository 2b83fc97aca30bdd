"""From a picture to a file."""

from numpy.typing import ArrayLike

from fractalbook._codec.colour import CHROMA_WEIGHT, split_planes
from fractalbook._codec.container import Header, pack
from fractalbook._codec.rate import budget_for, fit
from fractalbook._codec.tiles import tiles
from fractalbook._codec.trials import Part
from fractalbook._images import as_image
from fractalbook._threads import plain_products, spread
from fractalbook.coders._base import Code
from fractalbook.coders._registry import coder_named

_OVERHEAD_BYTES = 20


def encode(
    image: ArrayLike,
    coder: str | None = None,
    *,
    ratio: float | None = None,
    bpp: float | None = None,
    max_bytes: int | None = None,
    **options: object,
) -> bytes:
    """Compress a picture to the bytes of a .fbk file.

    Parameters
    ----------
    image : array, (H, W) or (H, W, channels)
        Grey or RGB, of up to 100 megapixels, in any memory layout. A second or fourth channel
        is alpha, and is laid over white. White is 255 for uint8, 65535 for uint16, True for
        booleans and 1 for floats; other integers are read as uint8. Values outside that range
        are an error, and never clipped.
    coder : str, optional
        A name that `fractalbook coders` lists. The default is "region"; a later release may
        change it, so name one whenever you pass options.
    ratio, bpp, max_bytes : number, optional
        At most one target: H × W × channels over the file's bytes, the file's bits per pixel,
        or its bytes. The file never exceeds the target, and fills at least 97% of it if the
        coder has a use for the bytes. With no target, the coder's options set the quality.
    **options
        The coder's own options.

    Raises
    ------
    FractalbookError
        For a bad picture, coder, option or target. If the target is out of the coder's reach,
        the message gives the smallest size that is not.

    Examples
    --------
    >>> from fractalbook.samples import sample
    >>> data = encode(sample("camera", 128), "region", max_bytes=1000, atom=4)
    >>> 970 <= len(data) <= 1000
    True
    """
    chosen = coder_named(coder)
    settings = chosen.options._from_mapping(options)
    pixels = as_image(image)
    budget = budget_for(pixels, ratio, bpp, max_bytes)
    colour, planes = split_planes(pixels)
    header = Header(chosen.number, colour, planes[0].shape)

    def file_of(codes: list[Code]) -> bytes:
        return pack(header, [code._bytes for code in codes])

    parts = [
        (plane[tile], CHROMA_WEIGHT if index else 1)
        for index, plane in enumerate(planes)
        for tile in tiles(plane.shape)
    ]
    if budget is not None:
        # Net of a generous overhead, so that every budget near the smallest gets the same options.
        spare = budget - _OVERHEAD_BYTES * (1 + len(parts))
        settings = settings._for_rate(8 * spare / planes[0].size)
    with plain_products():
        if budget is None:
            codes = spread(lambda part: chosen.search(part[0], settings).code(), parts, "coding")
        else:
            searched = spread(
                lambda part: Part(*part, chosen.search(part[0], settings)), parts, "searching"
            )
            codes = fit(searched, budget, lambda codes: len(file_of(codes)))
        spread(lambda code: code._check(), codes, "checking")
    return file_of(codes)
