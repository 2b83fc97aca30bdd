"""Each widget that computes in the browser makes its point, by mouse, finger and keyboard."""

import re
from dataclasses import replace

import numpy as np
import pytest
from browsing import PHONE, caption, drag, looks, pixels, spot

import fractalbook as fb
from fractalbook import widgets
from fractalbook._core.images import to_pixels
from fractalbook.coders import quadtree, region
from fractalbook.samples import sample
from fractalbook.theory.collage import collage_errors
from fractalbook.theory.ifs import FERN
from fractalbook.theory.signals import FIGURE_1
from fractalbook.wavelets import dwt, idwt

PHOTO = sample("camera", 128)


@pytest.fixture(params=["mouse", "finger"])
def hand(request, visitor):
    return Hand(visitor, request.param == "finger")


class Hand:
    """Shows a widget on a laptop or on a phone, and points at it in that one's way."""

    def __init__(self, visitor, touch):
        self.visitor, self.touch = visitor, touch

    def show(self, widget):
        return self.visitor.show(widget, **(PHONE if self.touch else {}))

    def press(self, surface, down, across):
        page = surface.page
        (page.touchscreen.tap if self.touch else page.mouse.click)(*spot(surface, down, across))

    def drag(self, surface, start, end):
        drag(surface, start, end, self.touch)


def grey(widget, title):
    return pixels(widget.get_by_role("img", name=title).first)[..., 0]


def surface(widget, hint):
    return widget.get_by_role("application", name=hint).first


def bars(widget):
    names, _, texts = np.reshape(widget.locator(".fb-bars > *").all_inner_texts(), (-1, 3)).T
    return dict(zip(names, (as_number(text) for text in texts), strict=True))


def as_number(text):
    return None if text == "none" else float(text.replace(",", "").replace("−", "-"))


def nearly_equal(ours, theirs):
    """Pictures may differ where a level lies half way between two greys."""
    return np.abs(ours.astype(int) - to_pixels(theirs)).max() <= 1


def test_decoding_shows_the_packages_iterates(visitor):
    brick = sample("brick", 128)
    shown = visitor.show(widgets.decoding(PHOTO, starts={"brick": brick}, steps=(0, 2), bpp=0.5))
    block_map = fb.read_code(fb.encode(PHOTO, "quadtree", bpp=0.5)).block_map
    shown.get_by_role("button", name="brick").click()
    twice = block_map.apply(block_map.apply(brick))
    assert nearly_equal(grey(shown, "iteration 2"), twice)
    assert f"PSNR {fb.psnr(PHOTO, to_pixels(twice)):.1f} dB" in caption(shown)


def test_any_range_is_extrapolated_with_any_gain(hand):
    shown = hand.show(widgets.extrapolation(PHOTO, wavelets=["haar"], block=16))
    code = fb.read_code(fb.encode(PHOTO, "dwt-ifs", wavelet="haar", block=16)).subtree_map
    [term] = np.flatnonzero(np.all(code.ranges[:, :2] == (32, 64), axis=1))
    hand.press(surface(shown, "Choose a range"), 40 / 128, 70 / 128)
    assert f"gain of {code.gains[term]:.2f}".replace("-", "−") in caption(shown)

    shown.get_by_role("slider", name="filled to").fill(str(code.levels - 1))
    shown.get_by_role("slider", name="gain").fill("1.5")
    edited = replace(code, gains=np.where(np.arange(len(code.gains)) == term, 1.5, code.gains))
    assert nearly_equal(grey(shown, "so far"), edited.picture() + 128)
    # The top row of the domain's subtree and of the range's have their numbers written in.
    words = shown.locator(".fb-drawing text").all_text_contents()
    numbers = [as_number(word) for word in words if re.fullmatch(r"−?[\d,]+", word)]
    across = edited.coefficients()[32 // 16, 128 // 16 + 64 // 16]
    assert round(across) in numbers
    assert round(across / (1.5 / 2)) in numbers
    shown.get_by_role("button", name="Undo edits").click()
    assert nearly_equal(grey(shown, "so far"), code.picture() + 128)


def test_where_nothing_is_copied_there_is_no_gain(visitor):
    shown = visitor.show(widgets.extrapolation(PHOTO, "wavelet", bpp=0.3))
    assert "Nothing is copied" in caption(shown)
    assert shown.get_by_role("slider", name="gain").is_disabled()


def own_collage_error(widget):
    title = widget.locator(".fb-title", has_text="collage error").inner_text()
    return as_number(title.split()[-1])


def test_the_collage_widget_opens_on_a_bound_and_answers_a_dragged_domain(hand):
    shown = hand.show(widgets.collage(PHOTO, thresholds=[16], max_scales=[0.1, 0.75, 1.5]))
    options = quadtree.Options(largest=32, split="threshold", max_scale=0.75)
    block_map = quadtree.Search(PHOTO, options).code(16**2).block_map
    errors = collage_errors(block_map, PHOTO, "max")
    theirs = [errors.collage_error, errors.true_error, errors.bound]
    assert list(bars(shown).values()) == pytest.approx(theirs, abs=0.06)

    collage, attractor = grey(shown, "collage:"), grey(shown, "attractor")
    before = own_collage_error(shown)
    hand.drag(surface(shown, "Move"), (0.5, 0.5), (0.1, 0.9))
    rows, columns = np.nonzero(grey(shown, "collage:") != collage)
    assert len(np.unique(block_map.partition[rows, columns])) == 1
    assert np.any(grey(shown, "attractor") != attractor)
    assert own_collage_error(shown) > before
    shown.get_by_role("slider", name="range's scale").fill("1")
    assert bars(shown)["bound"] is None
    assert "no bound" in caption(shown)


def test_the_collage_widget_shows_a_code_that_diverges(visitor):
    noise = np.random.default_rng(0).integers(0, 256, (64, 64))
    shown = visitor.show(widgets.collage(noise, thresholds=[1], max_scales=[4], smallest=2))
    assert "no attractor" in caption(shown)


def test_every_merge_can_be_reached_and_any_other_costed(hand):
    shown = hand.show(widgets.merge_sequence(PHOTO, atom=8))
    search = region.Search(PHOTO, region.Options(atom=8))
    shown.get_by_role("slider").fill(str(search.atoms - 38))
    shown.get_by_role("button", name="Next merge").click()
    assert caption(shown).startswith("37 ranges")
    code = search.with_ranges(37)
    assert nearly_equal(grey(shown, "decoded"), code.block_map.attractor())

    pairs, rises = search.pairs(37)
    row, column = np.argwhere(code.labels[:, :-1] != code.labels[:, 1:])[20]
    hand.press(surface(shown, "Choose the border"), (row + 0.5) / 16, (column + 0.9) / 16)
    [rise] = rises[np.all(pairs == sorted(code.labels[row, column : column + 2]), axis=1)]
    after = search.with_ranges(36).block_map
    greedy = np.sum((after.apply(PHOTO) - PHOTO) ** 2 - (code.block_map.apply(PHOTO) - PHOTO) ** 2)
    assert bars(shown) == pytest.approx({"coder's": greedy, "yours": rise}, abs=0.6)

    hand.drag(surface(shown, "Move along"), (0.5, 0.6), (0.5, 0.01))
    assert re.match(r"1 range, .*The file has \d+ bytes.*Nothing is left", caption(shown))


def test_a_signals_code_can_be_edited(hand):
    shown = hand.show(widgets.zoom_signal(blocks=(2, 8)))
    hand.press(surface(shown, "Choose a range"), 0.8, 0.9)
    assert caption(shown).startswith("Range 3 copies domain 0")
    shown.get_by_label("domain of range 1").fill("0")
    shown.get_by_label("offset of range 1").fill("-3")
    edited = replace(FIGURE_1, domains=[0, 0, 1, 0], offsets=[12, -3, 0, 4])
    words = shown.locator(".fb-drawing text").all_text_contents()
    numbers = [as_number(word) for word in words if "samples" not in word]
    assert numbers[:4] == pytest.approx(edited.attractor(1 / 4), rel=0.005)

    shown.get_by_label("domain of range 1").fill("3")
    assert "whole number from 0 to 2" in caption(shown)
    shown.get_by_role("button", name="Undo edits").click()
    for number in range(4):
        shown.get_by_label(f"scale of range {number}").fill("1")
    assert "does not converge" in caption(shown)
    for number in range(4):
        shown.get_by_label(f"scale of range {number}").fill("0.9999")
    assert "copies domain" in caption(shown)


def test_the_attractor_has_detail_where_the_enlarged_pixels_have_none(hand):
    shown = hand.show(widgets.zoom_picture(PHOTO, zoom=1024))
    block_map = fb.read_code(fb.encode(PHOTO, "uniform")).block_map
    hand.press(surface(shown, "Choose a range"), 0.01, 0.01)
    corner = np.s_[:128, :128]
    assert nearly_equal(grey(shown, "the attractor"), block_map.attractor(8)[corner])
    enlarged = block_map.attractor().repeat(8, 0).repeat(8, 1)
    assert nearly_equal(grey(shown, "the decoded pixels"), enlarged[corner])

    shown.get_by_role("slider").press("End")
    shown.get_by_role("button", name="stretched").click()
    for place in "1234":
        shown.get_by_role("button", name=place, exact=True).click()
        assert len(np.unique(grey(shown, "the decoded pixels"))) <= 4
        assert len(np.unique(grey(shown, "at zoom 1,024"))) > 20
    assert "to within 0.00 grey levels" in caption(shown)
    before = grey(shown, "the attractor")
    hand.drag(surface(shown, "Move about"), (0.2, 0.2), (0.7, 0.6))
    assert np.any(grey(shown, "the attractor") != before)


def test_dragging_a_map_of_the_fern_moves_its_copy(hand):
    shown = hand.show(widgets.iterated_sets(FERN, {"dot": [(0, 0)]}))
    assert "contractivity is 0.85" in caption(shown)
    editor, before = surface(shown, "Move"), looks(shown)
    _stalk, _centre, top, *_ = editor.locator("circle").all()
    down, across = (float(top.get_attribute(name)) / 360 for name in ("cy", "cx"))
    hand.drag(editor, (down, across), (down - 0.02, across))
    assert "contractivity is 0.90" in caption(shown)
    hand.drag(editor, (down - 0.02, across), (0.01, across))
    assert "no longer a contraction" in caption(shown)
    shown.get_by_role("button", name="Undo edits").click()
    shown.get_by_role("button", name="centre").click()
    assert looks(shown) == before


@pytest.mark.parametrize("field", ["scale", "offset", "domain", "isometry"])
def test_a_flipped_bit_does_what_it_would_in_the_packages_code(visitor, field):
    shown = visitor.show(widgets.damage(PHOTO))
    code = fb.read_code(fb.encode(PHOTO, "quadtree", as_published=True, smallest=8, largest=8))
    shown.get_by_role("button", name="Mend").click()
    assert "is sound" in caption(shown)
    shown.page.mouse.click(*spot(surface(shown, "Choose"), 20 / 128, 60 / 128))
    shown.get_by_role("group", name=field).get_by_role("button").last.click()

    column = field if field in ("domain", "isometry") else f"{field}_index"
    flipped = getattr(code, column) ^ (np.arange(len(code.domain)) == 2 * 16 + 7)
    damaged = replace(code, **{column: flipped}).block_map
    picture = code.block_map.attractor()
    for _ in range(3):
        picture = damaged.apply(picture)
    assert nearly_equal(grey(shown, "the decoded picture"), picture)
    worst = np.abs(picture.clip(0, 255) - code.block_map.attractor().clip(0, 255)).max()
    assert worst > 1
    assert f"at worst is {worst:.0f} grey levels" in caption(shown)


def test_the_arithmetic_coder_takes_the_readers_message(visitor):
    shown = visitor.show(widgets.arithmetic_coding("aab"))
    shown.get_by_role("button", name="Add a").click()
    assert "After aaba the width is 0.1029" in caption(shown)
    assert "4 bits: 0110." in caption(shown)
    assert "0.4459" in shown.locator(".fb-drawing").text_content()
    shown.get_by_label("message").fill("a<b>")
    assert "only a and b, and not “<”" in caption(shown)
    shown.get_by_label("message").fill("")
    assert "from 0 to 1" in caption(shown)


def test_the_quantiser_measures_the_picture_that_it_shows(visitor):
    shown = visitor.show(widgets.quantiser(PHOTO, 21))
    rounded = np.minimum(21 * np.rint(PHOTO / 21), 255)
    assert np.array_equal(grey(shown, "quantised"), rounded)
    assert f"PSNR {fb.psnr(PHOTO, rounded):.1f} dB" in caption(shown)


def test_the_largest_coefficients_are_those_of_the_primer(visitor):
    shown = visitor.show(widgets.largest_coefficients(PHOTO))
    shown.get_by_role("button", name="bior4.4").click()
    coefficients = dwt(PHOTO, "bior4.4", 5)
    is_kept = np.abs(coefficients) >= np.quantile(np.abs(coefficients), 0.97)
    assert np.array_equal(grey(shown, "coefficients that are kept") == 0, is_kept)
    assert nearly_equal(grey(shown, "they make"), idwt(coefficients * is_kept, "bior4.4", 5))
