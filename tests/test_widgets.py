"""Every widget in a browser as the site has it, and what a kernel sends to a notebook."""

import base64
import io
import json
import re

import numpy as np
import pytest
from browsing import PHONE, TALLEST, caption, check_every_control, spot
from helpers import noise, refused
from IPython.core.formatters import DisplayFormatter
from PIL import Image

import fractalbook as fb
from fractalbook import widgets
from fractalbook.samples import sample
from fractalbook.theory.ifs import FERN
from fractalbook.widgets import Control, Frame, Panel, Widget

PHOTO = sample("astronaut", 128, colour=True)[:75, 20:110]
CALLS = {
    "arithmetic_coding": lambda: widgets.arithmetic_coding(),
    "collage": lambda: widgets.collage(PHOTO),
    "collage_bounds": lambda: widgets.collage_bounds(PHOTO, max_scales=(0.2, 0.6)),
    "damage": lambda: widgets.damage(PHOTO),
    "decoding": lambda: widgets.decoding(PHOTO, "jacquin", starts={"brick": sample("brick", 64)}),
    "edge_costs": lambda: widgets.edge_costs(PHOTO, ranges=20),
    "eigenvalues": lambda: widgets.eigenvalues(PHOTO, gains=(1, 2), steps=(8, 2)),
    "extrapolation": lambda: widgets.extrapolation(PHOTO, block=4),
    "inspector": lambda: widgets.inspector(PHOTO[:40, :50], "jacquin"),
    "iterated_sets": lambda: widgets.iterated_sets(FERN, {"dot": [(0, 0)], "far": [(2, 5)]}),
    "largest_coefficients": lambda: widgets.largest_coefficients(PHOTO),
    "matching_pursuit": lambda: widgets.matching_pursuit(PHOTO, block=8),
    "merge_sequence": lambda: widgets.merge_sequence(PHOTO),
    "merge_steps": lambda: widgets.merge_steps(PHOTO[:16, :24]),
    "mode_map": lambda: widgets.mode_map(PHOTO, rates=(0.3, 0.6)),
    "mosaic_decoding": lambda: widgets.mosaic_decoding(PHOTO, rounds=2),
    "partition_stages": lambda: widgets.partition_stages(sample("camera", 256)),
    "partitions": lambda: widgets.partitions(PHOTO, rates=(0.3, 0.6)),
    "playground": lambda: widgets.playground(
        {"a": PHOTO, "b": PHOTO[::-1]}, ["hv", "sqs"], [10, 20]
    ),
    "quantiser": lambda: widgets.quantiser(PHOTO),
    "textures": lambda: widgets.textures(exponents=(0, 2)),
    "wipe": lambda: widgets.wipe(PHOTO, "region", ratio=12, codecs=["region", "jpeg", "jpeg2000"]),
    "zoom_picture": lambda: widgets.zoom_picture(PHOTO),
    "zoom_signal": lambda: widgets.zoom_signal(),
}
MARKUP = '</script><!--<b id="x"><img src=x onerror=alert(1)>'


def greys(*controls):
    """A widget of a reader's own, whose picture shows which value each control has."""
    controls = controls or [Control("grey", [0, 100, 200, 250])]

    def frame(*values):
        places = [control.values.index(x) for control, x in zip(controls, values, strict=True)]
        return Frame([Panel("a square", 40 * np.array([places]))], f"Values: {values}.")

    return Widget("Greys", controls, frame)


def test_every_widget_is_tried():
    # The encoder, which answers in its own time, has a file of tests to itself.
    assert {*CALLS, "encoder"} == {name for name in widgets.__all__ if name.islower()}


@pytest.mark.parametrize("name", CALLS)
def test_every_control_works_on_a_picture_of_an_odd_size(visitor, name):
    widget = CALLS[name]()
    assert "application/vnd.jupyter.widget-view+json" in widget._repr_mimebundle_()
    shown = visitor.show(widget)
    assert shown.bounding_box()["height"] <= TALLEST
    check_every_control(shown)


def test_numbers_get_a_slider_and_choices_get_buttons_or_a_menu(visitor):
    shown = visitor.show(
        greys(
            Control("step", ["a", "b"], kind="slider"),
            Control("size", [1, 2.5]),
            Control("few", ["x", "y"], 1),
            Control("many", list("pqrst")),
        )
    )
    assert shown.get_by_role("slider").count() == 2
    shown.get_by_role("slider", name="size").press("End")
    shown.get_by_role("group", name="few").get_by_role("button", name="x").press("Enter")
    shown.get_by_role("combobox", name="many").select_option("s")
    assert caption(shown) == "Values: ('a', 2.5, 'x', 's')."


def test_play_runs_to_the_end_and_stops_and_the_reader_can_stop_it_sooner(visitor):
    shown = visitor.show(greys())
    shown.page.clock.install()
    slider, play = shown.get_by_role("slider"), shown.locator(".fb-play")
    play.click()
    shown.page.clock.run_for(60_000)
    assert (slider.input_value(), play.inner_text()) == ("3", "Play")
    play.click()
    assert (slider.input_value(), play.inner_text()) == ("0", "Pause")
    slider.press("ArrowRight")
    stopped_at = slider.input_value()
    shown.page.clock.run_for(60_000)
    assert (slider.input_value(), play.inner_text()) == (stopped_at, "Play")


def test_targets_follow_the_mouse_a_finger_and_the_arrow_keys(visitor):
    widget = widgets.inspector(PHOTO[:48, :64], "quadtree", smallest=8, largest=8)
    shown = visitor.show(widget)
    picture = shown.get_by_role("application")
    shown.page.mouse.move(*spot(picture, 27 / 48, 50 / 64))
    assert "pixels from row 24, column 48." in caption(shown)
    picture.press("ArrowUp")
    picture.press("ArrowLeft")
    assert "pixels from row 16, column 40." in caption(shown)
    shown = visitor.show(widget, **PHONE)
    shown.page.touchscreen.tap(*spot(shown.get_by_role("application"), 0.99, 0.01))
    assert "pixels from row 40, column 0." in caption(shown)


def test_the_static_view_is_lossless_and_makes_no_ipywidget(monkeypatch):
    monkeypatch.setenv("FRACTALBOOK_STATIC", "1")
    picture = noise(9, 7)
    frame = Frame([Panel("noise", picture)], "")
    bundle = Widget("", [Control("", [0])], lambda _: frame)._repr_mimebundle_()
    assert set(bundle) == {"text/html", "image/png"}
    _still, stored = re.findall('image/webp;base64,([^"]+)', bundle["text/html"])
    assert np.array_equal(Image.open(io.BytesIO(base64.b64decode(stored))).convert("L"), picture)


def test_a_readers_text_stays_text(visitor):
    frame = Frame([Panel(MARKUP, noise(9, 7))], MARKUP)
    controls = [Control(MARKUP, [MARKUP, "other"], kind=x) for x in ("slider", "buttons", "menu")]
    own = Widget(MARKUP, controls, lambda *_: frame)
    named = widgets.decoding(noise(16, 16), starts={MARKUP: noise(8, 8)})
    for widget in (own, named):
        shown = visitor.show(widget)
        assert MARKUP in shown.inner_text()
        assert shown.page.locator("b, img[onerror]").count() == 0
    page = visitor.show(own, java_script_enabled=False).page
    assert MARKUP in page.locator(".fb-still").inner_text()
    assert page.locator("img").count() == 1


def test_display_makes_one_output_that_can_be_updated_and_a_subclass_has_its_say():
    class Boxed(Widget):
        def live(self):
            self.box = super().live()
            return self.box

    widget = Boxed("", [Control("", [0])], lambda _: Frame([Panel("", noise(4, 4))], ""))
    bundle, _ = DisplayFormatter().format(widget)
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == widget.box.model_id
    assert "image/png" in bundle


def test_without_anywidget_there_is_a_still_and_a_word_on_what_to_install(monkeypatch):
    monkeypatch.setattr("fractalbook.widgets._widget.find_spec", lambda _: None)
    with pytest.warns(UserWarning, match="needs anywidget"):
        assert set(greys()._repr_mimebundle_()) == {"image/png"}
    with refused("needs anywidget"):
        greys().live()


def test_many_panels_stay_large_enough_to_read(visitor):
    frame = Frame([Panel(f"{k}", noise(8, 8), 1) for k in range(4)], "")
    shown = visitor.show(Widget("", [Control("", [0, 1], start=True)], lambda _: frame))
    assert shown.locator("img").last.bounding_box()["width"] > 400


def ask(view, request, buffers=()):
    """Play the browser's part in one exchange with a live view."""
    replies = []
    view.send = replies.append
    view._handle_custom_msg({"id": "1", "request": request}, list(map(memoryview, buffers)))
    return json.loads(json.dumps(*replies))


def test_live_frames_are_drawn_on_demand_and_their_errors_are_told():
    drawn = []

    def frame(number):
        drawn.append(number)
        if number == 2:
            raise fb.FractalbookError("two is too many")
        return Frame([Panel("a square", np.zeros((2, 2)))], f"{1 / (number - 3):.1f}")

    [view] = Widget("", [Control("number", range(4))], frame).live().children
    assert drawn == [0]
    assert ask(view, {"places": [1]})["answer"]["frames"]["1"]["caption"] == "-0.5"
    assert ask(view, {"places": [2]})["answer"]["frames"]["2"]["caption"] == "two is too many"
    assert ask(view, {"places": [3]})["error"] == "ZeroDivisionError: division by zero"


def test_the_live_playground_joins_an_uploads_parts_and_reduces_it(tmp_path):
    fb.save_image(tmp_path / "wide.png", np.tile(PHOTO[:20], (1, 8, 1)))
    data = (tmp_path / "wide.png").read_bytes()
    [view] = widgets.playground({"a": PHOTO}, ["quadtree"], [10]).live().children
    for start in (0, 100):
        ask(view, {"partAt": start}, [data[start:] if start else data[:100]])
    answer = ask(view, {"open": "wide.png"})["answer"]
    assert answer["description"] == "wide.png, reduced to 640 × 18"
    download = answer["store"]["frames"]["0,0"]["download"]
    assert download["name"] == "wide.fbk"
    assert fb.decode(base64.b64decode(download["base64"])).shape == (18, 640, 3)


def test_the_collage_widget_says_when_there_is_no_attractor():
    widget = widgets.collage(noise(64, 64), thresholds=[1], max_scales=[4], smallest=2)
    assert "diverges" in widget.html()


def test_the_inspector_shows_a_domain_that_is_shrunk_by_three():
    picture = sample("camera", 64)
    block_map = fb.read_code(fb.encode(picture, "hv", shrink_by_three=True)).block_map
    is_whole = np.bincount(block_map.labels)[block_map.labels] == 1
    pieces = np.flatnonzero(is_whole & (block_map.scales != 0) & (block_map.shrinks == 3).any(1))
    assert len(pieces) > 5
    widget = widgets.inspector(picture, "hv", shrink_by_three=True)
    for piece in pieces:
        frame = widget._content.frame_at((block_map.labels[piece],))
        panels = {panel.title: panel.picture for panel in frame.panels}
        shaded = block_map.scales[piece] * panels["turned"] + block_map.offsets[piece]
        assert np.allclose(shaded, panels["shaded"])


def test_bad_input():
    with refused("no smaller level"):
        widgets.zoom_picture(sample("camera", 64), "hv", shrink_by_three=True)
    with refused("under 768"):
        widgets.inspector(noise(8, 800))
    with refused("unknown option"):
        widgets.collage(sample("camera", 32), depth=3)
    with refused("kind of control"):
        Control("a", [1], kind="dial")
    with refused("each a or b"):
        widgets.arithmetic_coding("abc")
    with refused("from 0.01 to 0.99"):
        widgets.arithmetic_coding(probability=1)
    with refused("from 2 to 255"):
        widgets.quantiser(PHOTO, 0.5)
    with refused("unknown wavelet"):
        widgets.largest_coefficients(PHOTO, ["db2"])
    with refused("at least 16 pixels"):
        widgets.damage(noise(8, 40))
    with refused("list of points"):
        widgets.iterated_sets(FERN, {"odd": [1, 2, 3]})
    with refused("at least one"):
        widgets.extrapolation(PHOTO, wavelets=[])
