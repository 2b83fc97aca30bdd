"""The widget that codes the reader's own photo, driven as a reader would drive it."""

import io
import re
import subprocess
import sys

import numpy as np
import pytest
from browsing import PHONE, TALLEST, caption, drag, pixels
from helpers import PICTURES, noise, refused
from PIL import Image, ImageOps
from playwright.sync_api import expect

import fractalbook as fb
from fractalbook import widgets
from fractalbook.samples import sample

SMALL = sample("astronaut", 64, colour=True)
CAT = sample("astronaut", colour=True)[20:150, 140:311]
ORIENTATION = 0x0112
PATIENCE = 30_000  # milliseconds


@pytest.fixture(scope="module")
def encoder():
    return widgets.encoder(SMALL, name="first", ratio=20)


@pytest.fixture
def widget(visitor, encoder):
    shown = visitor.show(encoder)
    link(shown, "first").wait_for()
    return shown


def file_of(picture, kind="PNG", **options):
    file = io.BytesIO()
    Image.fromarray(picture).save(file, kind, **options)
    return file.getvalue()


def choose(widget, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    widget.locator("input[type=file]").set_input_files(file)


def drop(widget, path):
    """Drop a real file or folder, as from a file manager."""
    box = widget.bounding_box()
    screen = widget.page.context.new_cdp_session(widget.page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        place = {"x": box["x"] + 100, "y": box["y"] + 100}
        screen.send("Input.dispatchDragEvent", {"type": kind, "data": data, **place})


def link(widget, stem):
    return widget.locator(f'a[download="{stem}.fbk"]')


def download(widget, stem):
    with widget.page.expect_download() as started:
        link(widget, stem).click()
    assert started.value.suggested_filename == f"{stem}.fbk"
    return started.value.path()


def original(widget):
    return pixels(widget.get_by_role("img", name="original", exact=True).last)


def decoded(widget):
    return pixels(widget.get_by_role("img", name="left of the line"))


def slider(widget, name):
    return widget.get_by_role("slider", name=name)


def line_at(widget):
    """The share of the picture's width at which the line is."""
    frame = widget.get_by_role("application").bounding_box()
    line = widget.locator(".fb-dividing-line").bounding_box()
    return (line["x"] + line["width"] / 2 - frame["x"]) / frame["width"]


def test_a_chosen_photo_becomes_a_file_that_the_command_decodes(widget, tmp_path):
    assert "never leaves your machine" in widget.inner_text()
    choose(widget, "cat.png", file_of(CAT))
    path = download(widget, "cat")
    command = [sys.executable, "-m", "fractalbook", "decode", path, tmp_path / "cat.png"]
    subprocess.run(command, check=True, capture_output=True)

    result = fb.load_image(tmp_path / "cat.png")
    size = path.stat().st_size
    assert np.array_equal(original(widget), CAT)
    assert fb.psnr(result, decoded(widget)) > 70
    assert 0.97 * CAT.size / 20 <= size <= CAT.size / 20
    assert f"{size:,} bytes" in caption(widget)
    assert f"{fb.psnr(CAT, result):.2f} dB" in caption(widget)
    assert "reduced" not in widget.inner_text()


def test_a_photo_can_be_dropped_and_a_folder_is_named(widget, tmp_path):
    (tmp_path / "holiday").mkdir()
    drop(widget, tmp_path / "holiday")
    expect(widget.get_by_role("alert")).to_contain_text("“holiday” is a folder")

    (tmp_path / "my.cat.png").write_bytes(file_of(CAT))
    drop(widget, tmp_path / "my.cat.png")
    assert fb.decode(download(widget, "my.cat").read_bytes()).shape == CAT.shape
    expect(widget.get_by_role("alert")).to_be_empty()


def test_a_phones_photo_is_turned_and_reduced_and_still_fits_the_screen(widget):
    stored = np.array(Image.fromarray(CAT).resize((2000, 1500)))
    stored[::2] //= 2  # stripes, which a poor filter would turn into bands
    exif = Image.Exif()
    exif[ORIENTATION] = 6
    file = file_of(stored, "JPEG", exif=exif, quality=95)
    choose(widget, "phone.jpg", file)

    assert fb.decode(download(widget, "phone").read_bytes()).shape == (640, 480, 3)
    words = " ".join(widget.inner_text().split())
    assert "turned upright, and reduced from 1500 × 2000 to 480 × 640 pixels" in words
    upright = ImageOps.exif_transpose(Image.open(io.BytesIO(file)))
    expected = upright.resize((480, 640), Image.Resampling.LANCZOS)
    assert fb.psnr(np.array(expected), original(widget)) > 40
    assert widget.bounding_box()["height"] <= TALLEST


def test_transparency_goes_over_white_and_grey_stays_grey(widget):
    clear = noise(20, 30, 4)
    choose(widget, "clear.png", file_of(clear))
    link(widget, "clear").wait_for()
    assert fb.psnr(clear, original(widget)) > 48  # within a grey level

    choose(widget, "grey.png", file_of(CAT[..., 0]))
    assert fb.decode(download(widget, "grey").read_bytes()).shape == CAT.shape[:2]


def test_a_file_that_is_no_picture_is_named_with_the_cause_and_changes_nothing(widget):
    before = download(widget, "first").read_bytes()
    for name, data, cause in [
        ("<img src=x onerror=alert(1)>.png", b"Dear diary", "is not a picture"),
        ("nothing.jpg", b"", "is empty"),
        ("cut.png", file_of(CAT)[:40], "damaged"),
        ("phone.heic", (PICTURES / "halves.heic").read_bytes(), "is HEIC"),
        ("scan.tif", file_of(SMALL, "TIFF"), "is TIFF"),
    ]:
        choose(widget, name, data)
        expect(widget.get_by_role("alert")).to_contain_text(name)
        expect(widget.get_by_role("alert")).to_contain_text(cause)
        assert widget.locator("img").count() == 0
    assert download(widget, "first").read_bytes() == before


def test_a_pictures_name_stays_text(widget):
    choose(widget, "<img src=x onerror=alert(1)>.png", file_of(SMALL))
    expect(widget.get_by_role("link")).to_have_text("Download <img src=x onerror=alert(1)>.fbk")
    assert widget.locator("img").count() == 0


def test_the_latest_photo_and_ratio_win_and_no_other_link_is_offered_meanwhile(widget):
    # All in one turn of the page's event loop, so that nothing can have finished in between.
    hurry = """(widget, files) => {
        const links = [];
        const ratio = widget.querySelector("input[type=range]");
        const chooser = widget.querySelector("input[type=file]");
        for (const place of [1, 2, 9]) {
            ratio.value = place;
            ratio.dispatchEvent(new Event("input"));
            links.push(widget.querySelectorAll("a").length);
        }
        for (const [name, bytes] of files) {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            chooser.files = transfer.files;
            chooser.dispatchEvent(new Event("change"));
            links.push(widget.querySelectorAll("a").length);
        }
        return links;
    }"""
    slow_to_read = file_of(np.zeros((3000, 3000), np.uint8))
    files = [["older.png", list(slow_to_read)], ["newer.png", list(file_of(CAT, "JPEG"))]]
    assert widget.evaluate(hurry, files) == [0] * 5

    facts = fb.info(download(widget, "newer").read_bytes())
    ratio = float(slider(widget, "compression").get_attribute("aria-valuetext").removesuffix(":1"))
    assert (facts.height, facts.width) == CAT.shape[:2]
    assert ratio <= facts.ratio <= ratio / 0.97


def test_at_either_end_of_the_slider_it_says_why_the_ratio_is_missed(widget):
    slider(widget, "compression").press("End")
    expect(widget.locator(".fb-caption")).to_contain_text("the smallest file", timeout=PATIENCE)
    slider(widget, "compression").press("Home")
    expect(widget.locator(".fb-caption")).to_contain_text("no use for the rest", timeout=PATIENCE)


def test_the_partition_is_the_files(widget):
    ranges = fb.read_code(download(widget, "first").read_bytes()).block_map.ranges
    widget.get_by_role("button", name="partition").click()
    path = widget.locator(".fb-picture path").first.get_attribute("d")
    drawn = [list(map(int, found)) for found in re.findall(r"M(\d+) (\d+)v-(\d+)", path)]
    assert drawn == [[left, top + side, side] for top, left, side, _ in ranges.tolist()]
    widget.get_by_role("button", name="picture").click()
    assert widget.locator(".fb-picture path").count() == 0


def test_the_iterations_play_from_plain_grey_and_approach_the_picture(widget):
    words = widget.locator(".fb-caption")
    final = decoded(widget)
    widget.get_by_role("button", name="Play").click()
    expect(words).to_contain_text(re.compile(r"After \d+ iteration"), timeout=PATIENCE)
    widget.get_by_role("button", name="Pause").click()

    qualities = []
    for count, key in enumerate(["Home", "ArrowRight", "ArrowRight", "ArrowRight"]):
        slider(widget, "iteration").press(key)
        expect(words).to_contain_text(f"After {count} iteration", timeout=PATIENCE)
        assert (np.ptp(decoded(widget)) == 0) == (count == 0)
        qualities.append(fb.psnr(final, decoded(widget)))
    assert np.all(np.diff(qualities) > 0)
    assert link(widget, "first").is_visible()


def test_the_keyboard_reaches_the_chooser_and_moves_the_line_as_the_mouse_does(widget):
    page = widget.page
    page.keyboard.press("Tab")
    expect(widget.get_by_label("Choose a photo")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Shift+ArrowRight")
    assert line_at(widget) == pytest.approx(0.66, abs=0.01)
    drag(widget.get_by_role("application"), (0.5, 0.66), (0.5, 0.2))
    assert line_at(widget) == pytest.approx(0.2, abs=0.01)


def test_on_a_phone_it_fits_and_a_finger_moves_the_line(visitor, encoder):
    widget = visitor.show(encoder, **PHONE)
    link(widget, "first").wait_for()
    assert widget.page.evaluate("document.documentElement.scrollWidth") == 360
    assert min(each.bounding_box()["width"] for each in widget.get_by_role("slider").all()) >= 200
    drag(widget.get_by_role("application"), (0.5, 0.5), (0.5, 0.9), touch=True)
    widget.page.wait_for_function(
        "parseFloat(document.querySelector('.fb-dividing-line').style.left) > 89"
    )
    assert line_at(widget) == pytest.approx(0.9, abs=0.01)


def test_a_large_picture_from_python_is_reduced_and_any_ratio_can_open(visitor):
    wide = np.tile(sample("camera")[:40], 2)
    widget = visitor.show(widgets.encoder(wide, ratio=33))
    facts = fb.info(download(widget, "picture").read_bytes())
    assert (facts.width, facts.height, facts.channels) == (640, 25, 1)
    assert 33 <= facts.ratio <= 33 / 0.97
    assert "reduced from 1024 × 40 to 640 × 25" in " ".join(widget.inner_text().split())


def test_a_picture_too_small_for_its_ratio_still_has_a_still():
    assert "No file of this picture is as small as 50:1" in widgets.encoder(SMALL[:2, :2]).html()


@pytest.mark.parametrize("ratio", [0, -3, float("nan"), "ten", None])
def test_a_ratio_must_be_a_positive_number(ratio):
    with refused("ratio must be a positive number"):
        widgets.encoder(SMALL, ratio=ratio)
