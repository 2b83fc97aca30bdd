"""Picture files, read as a viewer shows them."""

import io
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError
from PIL.PngImagePlugin import PngImageFile

from fractalbook._errors import MAX_PIXELS, FractalbookError, check_size, unknown
from fractalbook._files import FilePath, check_writable, open_file, quoted, write_file
from fractalbook._images import as_image
from fractalbook._types import Array, Pixels

FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".pgm": "PPM",
    ".ppm": "PPM",
    ".pnm": "PPM",
    ".bmp": "BMP",
    ".gif": "GIF",
    ".webp": "WEBP",
}
_SAVE_OPTIONS: dict[str, dict[str, int]] = {"WEBP": {"lossless": True}, "JPEG": {"quality": 95}}
# Tags of the TIFF standard, and values of the last three.
_BITS_PER_SAMPLE, _PHOTOMETRIC, _PLANAR, _SAMPLE_FORMAT = 258, 262, 284, 339
_WHITE_IS_ZERO, _SEPARATE_PLANES, _SIGNED = 0, 2, 2


def load_image(path: FilePath) -> Pixels:
    """Read a PNG, JPEG, TIFF, PBM/PGM/PPM, BMP, GIF or WebP file as a viewer shows it.

    EXIF rotation and an embedded colour profile are applied, transparency is laid over white,
    and deeper samples are scaled to 8 bits. Of several frames, the first is read.

    Returns
    -------
    ndarray of uint8
        Shape (H, W) for a grey file or a palette of greys, otherwise (H, W, 3).
    """
    with open_file(path) as file:
        return read_image(file, path)


def read_image(file: BinaryIO, path: FilePath) -> Pixels:
    """`load_image`, for a file that is open already. The path is only for the messages."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow warns of odd metadata, and of sizes we allow
        try:
            with Image.open(file, formats=sorted(set(FORMATS.values()))) as image:
                check_size(image.height, image.width, "the picture")
                return _as_shown(image)
        except UnidentifiedImageError:
            cause = (
                "it is not a whole PNG, JPEG, TIFF, PGM/PPM, BMP, GIF or WebP picture, "
                "or its samples are of a rare kind"
            )
        except Image.DecompressionBombError:
            cause = f"the picture is over the limit of {MAX_PIXELS // 10**6} megapixels"
        except FractalbookError as error:
            cause = str(error)
        except Exception as error:  # Pillow's readers fail on broken files in many ways
            cause = f"it is truncated or damaged ({' '.join(str(error).split())})"
    raise FractalbookError(f"cannot read {quoted(path)}: {cause}")


def _as_shown(image: Image.Image) -> Pixels:
    _mend_rare_kinds(image)
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode[0] in "IF":
        return as_image(_deep_grey(image))
    grey = image.mode in ("1", "L", "LA")
    if image.mode in ("P", "PA"):
        colours = np.asarray(image.convert("RGBA"))[..., :3]
        grey = bool((colours == colours[..., :1]).all())
    mode, profile = "L" if grey else "RGB", image.info.get("icc_profile")
    if not image.has_transparency_data:
        return np.array(_to_srgb(image, mode, profile))
    image = image.convert("RGBA")
    colour = np.asarray(_to_srgb(image, mode, profile))
    return as_image(np.dstack([colour, np.asarray(image)[..., 3]]))


def _mend_rare_kinds(image: Image.Image) -> None:
    """Correct or refuse the files that Pillow would misread without a word."""
    tags = getattr(image, "tag_v2", {})
    bits, signed = tags.get(_BITS_PER_SAMPLE, (8,)), _SIGNED in tags.get(_SAMPLE_FORMAT, ())
    if signed and bits[0] < 32:
        raise FractalbookError("its samples are signed; save it with unsigned ones")
    if tags.get(_PLANAR) == _SEPARATE_PLANES and len(bits) > 1 and bits[0] > 8:
        raise FractalbookError("its deep samples are in separate planes; save it interleaved")
    if isinstance(image, PngImageFile) and "transparency" in image.info:
        layout, key = str(image.tile[0].args), image.info["transparency"]
        if layout == "RGB;16B":  # the samples are brought to 8 bits, but not the clear colour
            image.info["transparency"] = tuple(sample >> 8 for sample in key)
        elif layout in ("L;2", "L;4"):
            image.info["transparency"] = key * 255 // (2 ** int(layout[-1]) - 1)


def _deep_grey(image: Image.Image) -> Array:
    """Samples of more than 8 bits, which Pillow's own conversion would clip."""
    samples = np.array(image)
    if image.mode == "F" or (image.mode == "I" and image.format == "TIFF"):
        return samples  # no fixed white: the rules for arrays decide
    tags = getattr(image, "tag_v2", {})
    levels = samples / np.float32(2 ** tags.get(_BITS_PER_SAMPLE, (16,))[0] - 1)
    if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:
        levels = 1 - levels
    if "transparency" in image.info:
        levels[samples == image.info["transparency"]] = 1
    return levels


def _to_srgb(image: Image.Image, mode: str, profile: bytes | None) -> Image.Image:
    if image.mode not in ("CMYK", "LAB"):
        image = image.convert(mode)
    if profile:
        try:
            source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            if "sRGB" not in ImageCms.getProfileDescription(source):
                srgb = ImageCms.createProfile("sRGB")
                image = ImageCms.profileToProfile(image, source, srgb, outputMode="RGB") or image
        except (OSError, ImageCms.PyCMSError):
            pass  # a viewer, too, shows the bare samples when the profile is unusable
    return image.convert(mode)


def image_format(path: FilePath) -> str:
    """The format that a file name's ending asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise unknown("picture file ending", suffix, FORMATS)
    return FORMATS[suffix]


def save_image(path: FilePath, image: ArrayLike) -> None:
    """Write a picture in the format that the file name's ending names.

    Every format is written without loss except JPEG, and GIF for colour. If writing fails, an
    existing file is left as it was.
    """
    check_writable(path)
    kind, picture, buffer = image_format(path), Image.fromarray(as_image(image)), io.BytesIO()
    if picture.mode == "RGB" and Path(path).suffix.lower() == ".pgm":
        raise FractalbookError(f"cannot write {quoted(path)}: PGM is for grey pictures; use .ppm")
    try:
        picture.save(buffer, kind, **_SAVE_OPTIONS.get(kind, {}))
    except Exception as error:  # each format has its own size limit and its own way to say so
        raise FractalbookError(f"cannot write {quoted(path)} as {kind}: {error}") from None
    write_file(path, buffer.getvalue())
