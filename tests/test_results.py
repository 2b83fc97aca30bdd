"""The results page is true, and every figure on it reaches the one that it is held against."""

import hashlib
import re

import pytest
from helpers import ROOT

import fractalbook as fb
from fractalbook.coders._registry import CODERS

PAGE = (ROOT / "book" / "reference" / "results.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| (\w+) \| `([\w-]+)` \| `(.*)` \| (\d+) \| ([\d.]+) \| (\S+) \|", PAGE, re.M)


def measure(image, coder, arguments):
    texts = dict(pair.split("=") for pair in arguments.split())
    target = {
        name: float(texts.pop(name)) for name in ("ratio", "bpp", "max_bytes") if name in texts
    }
    data = fb.encode(image, coder, **target, **vars(CODERS[coder].options._from_text(texts)))
    return len(data), fb.psnr(image, fb.decode(data))


@pytest.mark.parametrize(("picture", "coder", "arguments", "size", "stated", "against"), ROWS)
def test_a_row(classic, picture, coder, arguments, size, stated, against):
    image = classic(picture)
    assert f"| {picture} | `{hashlib.sha256(image).hexdigest()[:12]}` |" in PAGE
    measured_size, measured = measure(image, coder, arguments)
    assert measured_size == pytest.approx(int(size), rel=0.004)
    assert measured == pytest.approx(float(stated), abs=0.02)
    assert against == "–" or measured > float(against)


def test_every_coder_has_a_row_and_the_readme_repeats_only_these():
    assert {row[1] for row in ROWS} == set(CODERS)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    quoted = re.findall(r"^\| `([\w-]+)`.*?\| ([\d.]+) dB at", readme, re.M)
    assert len(quoted) == len(CODERS)
    assert set(quoted) <= {(row[1], row[4]) for row in ROWS}


def test_the_partitions_share(classic):
    facts = fb.info(fb.encode(classic("lena"), "region", ratio=66, atom=4))
    assert f"the partition takes {facts.bits['partition'] / (8 * facts.bytes):.0%} of" in PAGE
