"""Pictures load as a viewer shows them."""

import io
import struct
import zlib

import numpy as np
import pytest
from helpers import refused
from PIL import Image, ImageCms

import fractalbook as fb
from fractalbook.samples import sample

GREY = sample("camera", 64)[:40]
COLOUR = sample("astronaut", 64, colour=True)[:40]


@pytest.fixture
def reload(tmp_path):
    def save_and_load(image, suffix, **options):
        image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
        image.save(path := tmp_path / f"picture.{suffix}", **options)
        loaded = fb.load_image(path)
        assert loaded.dtype == np.uint8
        assert loaded.flags.writeable
        return loaded

    return save_and_load


@pytest.mark.parametrize("suffix", ["png", "tif", "pnm", "bmp"])
@pytest.mark.parametrize("image", [GREY, COLOUR], ids=["grey", "colour"])
def test_lossless_formats(tmp_path, image, suffix):
    fb.save_image(path := tmp_path / f"picture.{suffix}", image)
    assert np.array_equal(fb.load_image(str(path)), image)


def test_webp_gif_and_jpeg(reload):
    assert np.array_equal(reload(COLOUR, "webp", lossless=True), COLOUR)
    assert np.array_equal(reload(GREY, "gif"), GREY)
    assert fb.psnr(GREY, reload(GREY, "jpg", quality=95)) > 40


@pytest.mark.parametrize("suffix", ["png", "tif", "pbm", "bmp"])
def test_one_bit(reload, suffix):
    assert np.array_equal(reload(GREY > 99, suffix), (GREY > 99) * 255)


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
@pytest.mark.parametrize("image", [GREY, GREY // 128], ids=["bright", "dark"])
def test_sixteen_bits_are_scaled_not_clipped(reload, suffix, image):
    assert np.array_equal(reload(image.astype(np.uint16) * 257, suffix), image)


def test_a_pgm_with_its_own_white(tmp_path):
    (path := tmp_path / "ten-bit.pgm").write_text("P2 3 1 1023 0 512 1023\n")
    assert fb.load_image(path).tolist() == [[0, 128, 255]]


def test_a_deep_tiff_in_which_zero_is_white(reload):
    assert np.array_equal(reload(GREY.astype(np.uint16) * 257, "tif", tiffinfo={262: 0}), ~GREY)


def test_float_tiff(reload):
    assert np.array_equal(reload((GREY / 255).astype(np.float32), "tif"), GREY)
    with refused(r"picture.tif.*\[0, 1\]"):
        reload(GREY.astype(np.float32), "tif")


def test_palette(reload):
    image = Image.fromarray(COLOUR).quantize(16)
    assert np.array_equal(reload(image, "png"), image.convert("RGB"))


@pytest.mark.parametrize("suffix", ["tif", "jpg"])
def test_cmyk(reload, suffix):
    assert fb.psnr(COLOUR, reload(Image.fromarray(COLOUR).convert("CMYK"), suffix)) > 28


def test_every_kind_of_transparency_is_laid_over_white(reload):
    rgba = np.uint8([[(200, 0, 0, 255), (200, 0, 0, 128), (200, 0, 0, 0)]])
    assert reload(rgba, "png").tolist() == [[[200, 0, 0], [227, 127, 127], [255, 255, 255]]]
    assert reload(np.uint8([[(10, 255), (10, 0)]]), "png").tolist() == [[10, 255]]
    assert reload(np.uint8([[10, 20]]), "png", transparency=20).tolist() == [[10, 255]]
    assert reload(np.uint16([[2570, 9]]), "png", transparency=9).tolist() == [[10, 255]]
    palette = Image.frombytes("P", (2, 1), b"\0\1")
    palette.putpalette([200, 0, 0, 0, 0, 200])
    assert reload(palette, "gif", transparency=1).tolist() == [[[200, 0, 0], [255, 255, 255]]]


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, -1), (8, 1)])
def test_exif_rotation(reload, suffix, orientation, turns):
    exif = Image.Exif()
    exif[0x0112] = orientation
    assert fb.psnr(np.rot90(COLOUR, turns), reload(COLOUR, suffix, exif=exif)) > 24


def test_colour_profiles(reload):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"----").replace(b"bXYZ", b"rXYZ").replace(b"----", b"bXYZ")
    swapped = swapped.replace("sRGB".encode("utf-16-be"), "sBGR".encode("utf-16-be"))
    assert fb.psnr(COLOUR[..., ::-1], reload(COLOUR, "png", icc_profile=swapped)) > 45
    for harmless in (srgb, b"not a profile"):
        assert np.array_equal(reload(COLOUR, "png", icc_profile=harmless), COLOUR)


def png_of(depth, colour_type, row, clear):
    """Two pixels at a depth that Pillow cannot write."""
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", 2, 1, depth, colour_type, 0, 0, 0), b"tRNS" + clear]
    chunks += [b"IDAT" + zlib.compress(b"\0" + row), b"IEND"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def test_a_clear_colour_at_other_depths(tmp_path):
    (path := tmp_path / "clear.png").write_bytes(png_of(4, 0, b"\x25", b"\0\5"))
    assert fb.load_image(path).tolist() == [[34, 255]]
    path.write_bytes(png_of(16, 2, b"\x10\x11" * 3 + b"\x75\x30" * 3, b"\x75\x30" * 3))
    assert fb.load_image(path).tolist() == [[[16] * 3, [255] * 3]]


def test_signed_samples_are_refused(reload):
    with refused("signed"):
        reload(GREY, "tif", tiffinfo={339: 2})


def png_claiming(side):
    Image.new("L", (1, 1)).save(buffer := io.BytesIO(), "png")
    data = buffer.getvalue()
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


def cut_short(kind):
    Image.fromarray(COLOUR).save(buffer := io.BytesIO(), kind)
    return buffer.getvalue()[: buffer.tell() * 2 // 3]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a whole"),
        (b"Dear reader,", "not a whole"),
        (png_claiming(10_001), "100 megapixels"),
        (png_claiming(60_000), "100 megapixels"),
        *((cut_short(k), "truncated|not a whole") for k in ("png", "jpeg", "tiff", "gif", "webp")),
    ],
    ids=range(9),
)
def test_bad_files(tmp_path, content, cause):
    (path := tmp_path / "bad.png").write_bytes(content)
    with refused(f"bad.png.*({cause})"):
        fb.load_image(path)


def test_bad_paths(tmp_path):
    with refused("No such file"):
        fb.load_image(tmp_path / "two\nlines.png")
    with refused("directory"):
        fb.load_image(tmp_path)
    with refused("name of a file"):
        fb.load_image(GREY)


def test_a_failed_save_leaves_the_old_file(tmp_path):
    (path := tmp_path / "old.webp").write_bytes(b"old")
    with refused("as WEBP"):
        fb.save_image(path, np.zeros((1, 20_000), np.uint8))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
