"""The live widgets in a real JupyterLab, driven by a real browser."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from browsing import caption, drag, looks
from conftest import absent
from playwright.sync_api import expect

import fractalbook as fb
from fractalbook.samples import sample

PATIENCE = 180_000  # milliseconds; a first use may compile
# What Colab has, with the front end that goes with it.
IPYWIDGETS_7 = ["ipywidgets==7.7.1", "ipython_genutils==0.2.0", "jupyterlab_widgets==1.1.11"]
SETUP = """\
import ipywidgets
from fractalbook import widgets
from fractalbook.samples import sample
photo = sample("camera", 64)
print("ipywidgets", ipywidgets.__version__)"""
MAIN_WIDGETS = ("zoom_picture", "collage", "extrapolation", "merge_sequence")


def with_ipywidgets_7(folder):
    """The variables that put an older ipywidgets before the one that is installed."""
    if not os.environ.get("FRACTALBOOK_PYTHONS"):
        absent("FRACTALBOOK_PYTHONS is not set, so nothing is fetched from the network")
    command = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder]
    subprocess.run([*command, *IPYWIDGETS_7], check=True, capture_output=True)
    return {"PYTHONPATH": str(folder), "JUPYTER_PATH": str(folder / "share" / "jupyter")}


@pytest.fixture(params=["8", "7.7"])
def version(request):
    return request.param


@pytest.fixture
def lab(tmp_path, version):
    """A server on loopback: its folder, and the address of a notebook in it."""
    home = tmp_path / "lab"
    (folder := home / "class").mkdir(parents=True)
    private = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    variables = dict.fromkeys((*private, "JUPYTER_DATA_DIR"), str(home))
    if version == "7.7":
        variables |= with_ipywidgets_7(tmp_path / "older")
    command = [sys.executable, "-m", "jupyterlab", folder, "--no-browser", "--ip=127.0.0.1"]
    command += [
        "--port=0",
        "--allow-root",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
    ]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with (
        (home / "log").open("w") as log,
        subprocess.Popen(command, env=os.environ | variables, stderr=log) as server,
    ):
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while "is running at" not in (home / "log").read_text():
                assert server.poll() is None, (home / "log").read_text()
                assert time.monotonic() < deadline
                time.sleep(0.2)
            facts = json.loads((home / f"jpserver-{server.pid}.json").read_text())
            yield folder, f"{facts['url']}lab/tree/{{}}?reset&token={facts['token']}"
        finally:
            server.terminate()


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1300, "height": 6000})
    context.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)
    yield context.new_page()
    context.close()


def open_notebook(page, address):
    page.goto(address)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")


def command(page, menu, name):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(f'.lm-Menu [data-command="{name}"]').click()


def changes(widget, action):
    """After the action, the caption and the pictures come to be others."""
    before, words = looks(widget), caption(widget)
    action()
    waiting = re.compile(f"^(Working…|{re.escape(words)})$")
    expect(widget.locator(".fb-caption")).not_to_have_text(waiting, use_inner_text=True)
    assert looks(widget) != before


def check_a_main_widget(widget):
    slider = widget.get_by_role("slider").first
    changes(widget, lambda: slider.press("Home"))
    before = looks(widget)
    drag(widget.get_by_role("application").first, (0.3, 0.4), (0.6, 0.7))
    assert looks(widget) != before


def check_the_playground(widget, folder):
    """Frames come from the kernel, and so does the file of an uploaded picture."""
    (bad := folder / "<i>bad.png").write_text("no picture")
    widget.get_by_label("Your picture").set_input_files(bad)
    expect(widget.get_by_role("alert")).to_contain_text("cannot read '<i>bad.png': it is not")
    fb.save_image(mine := folder / "mine.png", photo := sample("ascent")[:150, :200])
    mine.write_bytes(mine.read_bytes() + bytes(12_000_000))  # more than one message may hold
    changes(widget, lambda: widget.get_by_label("Your picture").set_input_files(mine))
    changes(widget, lambda: widget.get_by_role("slider").press("ArrowLeft"))
    assert downloaded(widget, "mine.fbk") == fb.encode(photo, ratio=20)
    changes(widget, lambda: widget.get_by_role("combobox").select_option("hv"))
    assert downloaded(widget, "mine.fbk") == fb.encode(photo, "hv", ratio=20)


def downloaded(widget, name):
    with widget.page.expect_download() as download:
        widget.locator(f'a[download="{name}"]').click()
    return download.value.path().read_bytes()


def test_the_widgets_work_and_leave_stills_in_the_saved_notebook(page, lab, version, tmp_path):
    folder, address = lab
    sources = [f"widgets.{name}(photo)" for name in MAIN_WIDGETS]
    sources += ["widgets.playground({'a': photo})", "widgets.encoder(photo, name='b')"]
    boxed = "widgets.quantiser(photo).live()"
    cells = [nbformat.v4.new_code_cell(source) for source in (SETUP, *sources, boxed)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "a.ipynb")
    open_notebook(page, address.format("a.ipynb"))
    command(page, "Run", "runmenu:run-all")
    expect(page.locator(".fb-widget")).to_have_count(len(sources) + 1)
    expect(page.locator(".jp-OutputArea-output").first).to_contain_text(f"ipywidgets {version}")
    stills = page.locator("[class^=fb-still] img")
    expect(stills).to_have_count(len(sources))
    assert not any(still.is_visible() for still in stills.all())

    *mains, playground, encoder, quantiser = page.locator(".fb-widget").all()
    for widget in mains:
        check_a_main_widget(widget)
    check_the_playground(playground, tmp_path)
    assert fb.decode(downloaded(encoder, "b.fbk")).shape == (64, 64)
    changes(quantiser, lambda: quantiser.get_by_role("slider").press("ArrowLeft"))

    # A copy of the saved notebook has no kernel that knows its widgets.
    with page.expect_response(lambda x: x.request.method == "PUT" and "contents/a.ipynb" in x.url):
        command(page, "File", "docmanager:save")
    shutil.copy(folder / "a.ipynb", folder / "saved.ipynb")
    page = page.context.new_page()
    open_notebook(page, address.format("saved.ipynb").replace("lab/tree", "lab/workspaces/b/tree"))
    expect(page.locator("[class^=fb-still] img:visible")).to_have_count(len(sources))
    assert page.locator(".fb-widget").count() == 0
