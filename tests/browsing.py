"""Driving the browser's engine and the widgets, in pages with no network."""

import json
import re

import numpy as np

from fractalbook.widgets._linking import linked
from fractalbook.widgets._packing import packed

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
TALLEST = 560  # what a laptop's screen has left, under the browser's bars and the site's

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>A widget</title>
<body style="margin: 16px; font-family: sans-serif">{}</body></html>"""

# Planes and typed arrays come back as text, which is far quicker than Playwright's own way.
_RUN = """async (text) => {
    %s
    const everything = Object.assign({}, ...Object.values(modules));
    const result = await (%s)(everything, everything.unpack(JSON.parse(text)));
    return JSON.stringify(result ?? null, (_, x) => ArrayBuffer.isView(x) ? Array.from(x) : x);
}"""


class Visitor:
    """Opens pages from files, and notes every error and every request for the network."""

    def __init__(self, browser, folder):
        self.browser = browser
        self.folder = folder
        self.contexts = []
        self.complaints = []

    def open(self, path, **device):
        context = self.browser.new_context(**(LAPTOP | device))
        self.contexts.append(context)
        context.route(re.compile(r"^(?!file:|data:|blob:)"), self._refuse)
        page = context.new_page()
        complain = self.complaints.append
        page.on("pageerror", lambda error: complain(error.stack or str(error)))
        page.on("console", lambda line: line.type == "error" and complain(line.text))
        page.on("requestfailed", lambda request: complain(f"no {request.url[:200]}"))
        page.goto(path.as_uri())
        return page

    def show(self, widget, **device):
        """A widget on a page of its own, as the site has it. Returns its element."""
        path = self.folder / f"widget-{len(self.contexts)}.html"
        path.write_text(_PAGE.format(widget.html()), encoding="utf-8")
        return self.open(path, **device).locator(".fb-widget")

    def _refuse(self, route):
        self.complaints.append(f"asked for {route.request.url}")
        route.abort()

    def close(self):
        for context in self.contexts:
            context.close()


def run_engine(page, modules, function, **data):
    """Call `function(exports, data)` in the browser. Pictures come back as arrays."""
    script = _RUN % (linked("unpacking.js", *modules), function)
    return json.loads(page.evaluate(script, json.dumps(packed(data))), object_hook=_as_array)


def _as_array(thing):
    if not {"height", "width", "values"} <= set(thing):
        return thing
    array = np.reshape(thing["values"], (thing["height"], thing["width"], -1))
    return array[..., 0] if array.shape[2] == 1 else array


def pixels(canvas):
    """What a canvas holds, as RGB."""
    read = """canvas => {
        const { height, width } = canvas;
        const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
        return JSON.stringify({ height, width, values: Array.from(data) });
    }"""
    return json.loads(canvas.evaluate(read), object_hook=_as_array)[..., :3].astype(np.uint8)


def looks(widget):
    """A digest of all that a widget draws: its pictures, marks, drawings and bars."""
    return widget.evaluate(
        """widget => [...widget.querySelectorAll("canvas, img, svg, .fb-bars")].map(part => {
            const text = part.toDataURL?.() ?? part.outerHTML;
            let hash = 0;
            for (let k = 0; k < text.length; k++) hash = (31 * hash + text.charCodeAt(k)) | 0;
            return hash;
        })"""
    )


def caption(widget):
    return widget.locator(".fb-caption").inner_text()


def spot(surface, down, across):
    """The place on the screen that is these shares of the way down and across an element."""
    surface.scroll_into_view_if_needed()
    box = surface.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(surface, start, end, touch=False):
    """Drag between two places, each given as for `spot`, by the mouse or by a finger."""
    page = surface.page
    path = np.linspace(spot(surface, *start), spot(surface, *end), 5).tolist()
    if touch:
        screen = page.context.new_cdp_session(page)
        for k, (x, y) in enumerate(path):
            kind = "touchMove" if k else "touchStart"
            points = [{"x": x, "y": y}]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return
    page.mouse.move(*path[0])
    page.mouse.down()
    for place in path[1:]:
        page.mouse.move(*place)
    page.mouse.up()


def check_every_control(widget):
    """By the keyboard alone, each control changes what is drawn; a slider also changes it back."""
    for slider in widget.get_by_role("slider").all():
        before = looks(widget)
        is_last = float(slider.input_value()) == float(slider.get_attribute("max"))
        forth, back = ("ArrowLeft", "ArrowRight") if is_last else ("ArrowRight", "ArrowLeft")
        slider.press(forth)
        assert looks(widget) != before, slider.get_attribute("aria-label")
        slider.press(back)
        for undo in widget.get_by_role("button", name="Undo edits").all():
            undo.press("Enter")  # an edited scale or gain need not lie on its slider's steps
        assert looks(widget) == before
    for group in widget.locator(".fb-choice:has([aria-pressed=false]):not(.fb-bits):visible").all():
        before = looks(widget), caption(widget)
        group.locator("[aria-pressed=false]").first.press("Enter")
        assert (looks(widget), caption(widget)) != before, group.inner_text()
    for menu in widget.get_by_role("combobox").all():
        before = looks(widget)
        menu.press("ArrowUp" if menu.evaluate("menu => menu.selectedIndex") else "ArrowDown")
        assert looks(widget) != before
    for picture in widget.get_by_role("application").all():
        seen = set()
        for key in ("ArrowRight", "ArrowDown", "ArrowLeft", "ArrowUp"):
            picture.press(key)
            seen.add((*looks(widget), caption(widget)))
        assert len(seen) > 1, picture.get_attribute("aria-label")
    for play in widget.locator(".fb-play").all():
        before = looks(widget)
        play.press("Enter")
        assert looks(widget) != before
