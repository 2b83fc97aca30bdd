"""The built site in a real browser, from files, with the network cut off."""

import re
import subprocess
import sys

import pytest
from browsing import PHONE, TALLEST, caption, check_every_control, pixels
from helpers import PAGES, ROOT
from playwright.sync_api import expect

import fractalbook as fb
from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.notebooks import download
from fractalbook.samples import sample


def source(name):
    return (ROOT / f"{name}.md").read_text(encoding="utf-8")


def widget_count(name):
    return len(re.findall(r"^widgets\.\w+\(", source(name), re.M))


@pytest.fixture
def visit(visitor, site):
    def open_page(name, **device):
        page = visitor.open(site / f"{name}.html", **device)
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    return open_page


def test_the_contents_list_every_page():
    assert set(PAGES) == {f"{p.relative_to(ROOT)}"[:-3] for p in (ROOT / "book").rglob("*.md")}


@pytest.mark.parametrize("name", PAGES)
def test_a_page_loads_whole_and_fits_a_phone_and_a_sheet_of_paper(visit, site, name):
    page = visit(name)
    assert (site / f"{name}.html").stat().st_size < 5_000_000
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert page.locator("article .math").count() > 0 or "$$" not in source(name)
    assert page.locator(".fb-widget").count() == widget_count(name)
    for width, alt in page.locator("article img").evaluate_all(
        "images => images.map(image => [image.naturalWidth, image.alt])"
    ):
        assert width > 0
        assert alt
        assert "_images/" not in alt

    page.set_viewport_size({"width": 380, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 380", timeout=5000)

    page.set_viewport_size({"width": 760, "height": 1000})
    page.emulate_media(media="print")
    assert not page.locator("article pre, article table, article img").evaluate_all(
        """all => all.filter(x => x.checkVisibility() && (x.scrollWidth > x.clientWidth + 3
            || x.getBoundingClientRect().right > 763)).map(x => x.outerHTML.slice(0, 200))"""
    )
    assert "|---" not in page.locator("article").inner_text()  # a table left as text


@pytest.mark.parametrize("name", [name for name in PAGES if widget_count(name)])
def test_every_widget_fits_a_laptop_and_a_phone_and_answers_the_keyboard(visit, name):
    page = visit(name, reduced_motion="reduce")
    address = page.url
    for widget in page.locator(".fb-widget").all():
        is_encoder = widget.locator("input[type=file]").count()  # which has tests of its own
        if is_encoder:
            widget.locator("a[download]").wait_for()
        assert widget.bounding_box()["height"] <= TALLEST
        if not is_encoder:
            check_every_control(widget)
    assert page.url == address  # the arrow keys have turned no page

    page.set_viewport_size(PHONE["viewport"])
    page.wait_for_function("document.documentElement.scrollWidth <= 360", timeout=5000)
    for slider in page.locator(".fb-widget input[type=range]").all():
        box = slider.bounding_box()
        assert box["width"] >= 200
        assert box["x"] + box["width"] <= 360


def test_the_front_page_opens_on_a_picture_that_grows_out_of_noise(visit):
    page = visit(
        "book/index", viewport={"width": 1366, "height": 640}
    )  # 768, less a browser's bars
    widget = page.locator(".fb-widget")
    box = widget.locator("canvas").first.bounding_box()
    assert box["height"] > 250
    assert box["y"] + box["height"] <= 640
    assert widget.get_by_role("button", name="noise").get_attribute("aria-pressed") == "true"
    expect(widget.locator(".fb-caption")).to_contain_text("Iteration 24", timeout=60_000)
    expect(widget.locator(".fb-play")).to_have_text("Play")
    assert fb.psnr(sample("camera"), pixels(widget.locator("canvas").first)[..., 0]) > 28


def test_the_front_page_keeps_still_for_a_reader_who_asks(visit):
    page = visit("book/index", reduced_motion="reduce")
    widget = page.locator(".fb-widget")
    page.wait_for_timeout(2500)
    assert caption(widget).startswith("Iteration 3:")
    assert widget.locator(".fb-play").inner_text() == "Play"


def test_the_inspector_follows_the_pointer(visit):
    widget = visit("book/jacquin/inside").locator(".fb-widget")
    picture = widget.locator(".fb-picture").first
    zoom = picture.bounding_box()["width"] / 128
    for row, column in ((2, 2), (38, 70), (125, 101)):
        picture.hover(position={"x": column * zoom, "y": row * zoom})
        top, left = map(int, re.search(r"row (\d+), column (\d+)", caption(widget)).groups())
        assert 0 <= row - top < 8
        assert 0 <= column - left < 8


def test_in_print_a_widget_is_a_picture(visit):
    page = visit("book/index")
    page.emulate_media(media="print")
    assert page.locator(".fb-widget canvas").first.is_visible()
    assert not page.locator(".fb-controls").is_visible()


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_download_button_gives_the_students_notebook(site, name):
    page = site / f"book/{name}.html"
    [address] = re.findall(r'href="([^"]*\.ipynb)"', page.read_text(encoding="utf-8"))
    assert (page.parent / address).read_bytes() == download(name)


@pytest.mark.slow
def test_launch_buttons_appear_with_a_repository_and_open_the_notebooks(tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "index.md").write_text(source("book/index").partition("\n# ")[0] + "\n# A")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index")
    recipe = re.search(r"```yaml\n(.*?)```", source("book/reference/teaching"), re.S)[1]
    extension = "sphinx: {extra_extensions: [fractalbook._publishing.sphinx]}"
    (tmp_path / "_config.yml").write_text(recipe + extension)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    html = (tmp_path / "_build/html/book/index.html").read_text(encoding="utf-8")
    assert "OWNER/REPOSITORY/blob/main/notebooks/00-start.ipynb" in html
    assert "urlpath=lab/tree/notebooks/00-start.ipynb" in html
    offered = (tmp_path / "_build/html/_sources/notebooks/00-start.ipynb").read_text("utf-8")
    assert "git+https://github.com/OWNER/REPOSITORY" in offered


def test_the_wipe_follows_the_pointer(visit):
    widget = visit("book/beyond/comparison").locator(".fb-widget")
    picture = widget.locator(".fb-picture")
    picture.hover(position={"x": 0.3 * picture.bounding_box()["width"], "y": 50})
    assert "70%" in widget.locator("img").last.get_attribute("style")
