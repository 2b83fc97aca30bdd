"""The printed book, held against the site that it was printed from.

Texts are compared without their white space, which a PDF does not record.
"""

import re
import shutil
import sys
import unicodedata
from html import unescape

import numpy as np
import pypdfium2 as pdfium
import pytest
from conftest import ROOT, absent
from PIL import Image
from pypdf import PdfReader
from scipy.ndimage import binary_erosion

from fractalbook import FractalbookError
from fractalbook._publishing.pdf.__main__ import main, write_pdf
from fractalbook._publishing.pdf.printing import find_chromium
from fractalbook._publishing.pdf.site import read_site

# The sheet, and the edges of its text with a point to spare. Points count from the bottom left.
MM = 72 / 25.4
WIDTH, HEIGHT = 210 * MM, 297 * MM
LEFT, RIGHT = 25 * MM - 1, WIDTH - 25 * MM + 1
BOTTOM, TOP = 22 * MM - 1, HEIGHT - 24 * MM + 1


def squeezed(text):
    """Without white space, ligatures, or the signs of which MathJax makes its rules and braces.

    Those are stretched far past the page and then clipped, so they turn up in other lines.
    """
    text = re.sub("[\x02\ufffe]", "-", text)  # PDFium's marks for a hyphen that ends a line
    return re.sub(r"[\s–\ue000-\uf8ff]", "", unicodedata.normalize("NFKC", text))


def text_of(html):
    return unescape(re.sub(r"<[^>]*>", "", html))


def shown_on(path):
    """The HTML of a page's text, less its folded code and the links beside its headings."""
    article = re.search(r'<article class="bd-article">.*</article>', path.read_text("utf-8"), re.S)
    hidden = r'<details class="[^"]*above-input">.*?</details>|<a class="headerlink".*?</a>'
    return re.sub(hidden, "", article[0], flags=re.S)


class Sheet:
    """What is printed on one page of the PDF."""

    def __init__(self, page):
        self.page = page
        self.letters = page.get_textpage()
        self.lines = [squeezed(line) for line in self.letters.get_text_range().splitlines()]
        self.text = "".join(self.lines)

    def text_within(self, left=0, bottom=0, right=WIDTH, top=HEIGHT):
        return squeezed(self.letters.get_text_bounded(left, bottom, right, top))

    def large_type(self):
        """The letters of its headings, which are over 13 points where the prose has 11."""
        smallest = 13 * 96 / 72  # Chromium gives sizes in pixels
        return squeezed(
            "".join(
                chr(pdfium.raw.FPDFText_GetUnicode(self.letters.raw, index))
                for index in range(self.letters.count_chars())
                if pdfium.raw.FPDFText_GetFontSize(self.letters.raw, index) > smallest
            )
        )


class Book:
    """The PDF, and the HTML of the site's pages.

    A sheet takes much memory, so only these are kept of each: its lines, its text, the text in its
    side margins and at its foot, and the box of each picture with the text just below it.
    """

    def __init__(self, root, path):
        site = read_site(root)
        self.html = {site.file(page): shown_on(site.file(page)) for page in site.pages}
        self.reader = PdfReader(path)
        self.document = pdfium.PdfDocument(path)
        self.labels = self.reader.page_labels
        self.lines, self.margins, self.feet, self.pictures = [], [], [], []
        for index in range(len(self.document)):
            self._read(self.sheet(index))
        self.texts = ["".join(lines) for lines in self.lines]

    def sheet(self, index):
        return Sheet(self.document[index])

    def _read(self, sheet):
        self.lines.append(sheet.lines)
        self.margins.append(sheet.text_within(right=LEFT - 2) + sheet.text_within(left=RIGHT + 2))
        self.feet.append(sheet.text_within(top=BOTTOM - 5))
        pictures = []
        if "Figure" in sheet.text or "Widget" in sheet.text:
            for picture in sheet.page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE], max_depth=1):
                box = picture.get_bounds()
                pictures.append((box, sheet.text_within(bottom=box[1] - 100, top=box[1])))
        self.pictures.append(pictures)
        sheet.page.close()


def test_the_whole_book_is_printed(site):
    """One test, or each of pytest's workers would print a book of its own."""
    try:
        find_chromium()
    except FractalbookError as error:
        absent(str(error))
    root = site.parent.parent
    path = write_pdf(root)
    assert path == root / "_build" / "fractalbook.pdf"
    assert path.stat().st_size < 40e6

    book = Book(root, path)
    check_pages_are_numbered(book)
    check_contents_and_bookmarks_lead_to_headings(book)
    check_links_lead_somewhere(book)
    check_maths_is_typeset(book)
    check_code_is_whole(book)
    check_nothing_is_left_folded(book)
    check_margins_are_clear(book)
    check_figures_are_whole_and_captioned(book)
    check_widgets_are_captioned_stills(book)


def check_pages_are_numbered(book):
    first = book.labels.index("1")
    assert book.labels[:3] == ["i", "ii", "iii"]
    assert book.labels[first:] == [str(n + 1) for n in range(len(book.labels) - first)]
    assert book.feet == ["", "", *book.labels[2:]], "all but the title page and its back"


def check_contents_and_bookmarks_lead_to_headings(book):
    bookmarks = {
        (squeezed(bookmark.get_title()), bookmark.get_dest().get_index())
        for bookmark in book.document.get_toc()
    }
    places = book.reader.named_destinations
    contents = []
    for index in range(book.labels.index("1")):
        sheet = book.sheet(index)
        for link in links_on(book.reader.pages[index]):
            left, bottom, right, top = map(float, link["/Rect"])
            if top - bottom < 6:
                continue  # a sliver of the link that heads the next page
            line = sheet.text_within(left, bottom + 3, right, top - 3)
            contents.append((line, book.reader.get_destination_page_number(places[link["/Dest"]])))

    titles = [title_of(html) for html in book.html.values()]
    titles.append(squeezed("Solutions to the exercises"))
    for title, (line, index) in zip(titles, contents[: len(titles)], strict=True):
        assert line == title + book.labels[index]
        assert title in book.sheet(index).large_type()
        assert (title, index) in bookmarks


def title_of(html):
    """With its number, but not the full stop after that."""
    heading = re.search(r"<h1>(.*?)</h1>", html, re.S)[1]
    return squeezed(text_of(heading.replace(". </span>", "</span>")))


def links_on(page):
    return [annotation.get_object() for annotation in page.get("/Annots", [])]


def check_links_lead_somewhere(book):
    places = book.reader.named_destinations
    links = [link for page in book.reader.pages for link in links_on(page)]
    assert len(links) > len(book.html)
    for link in links:
        if "/Dest" in link:
            assert link["/Dest"] in places
        else:
            assert link["/A"]["/URI"].startswith(("https://", "http://"))
    for label, text in zip(book.labels, book.texts, strict=True):
        assert f"{ROOT}/" not in text, f"page {label}"


def check_maths_is_typeset(book):
    tex = re.compile(r"\\[(\[]|\\begin\{|\$\$")
    assert any(tex.search(html) for html in book.html.values())
    for label, text in zip(book.labels, book.texts, strict=True):
        assert not tex.search(text), f"page {label}"
    assert any("∑" in text for text in book.texts)


def check_code_is_whole(book):
    """Each line of a program is one line on paper. Outputs and commands may be wrapped."""
    lines = {line for sheet in book.lines for line in sheet}
    text = "".join(book.texts)
    block = r'highlight-(\w+)[^>]*><div class="highlight"><pre>(.*?)</pre>'
    for path, html in book.html.items():
        blocks = re.findall(block, html, re.S)
        assert len(blocks) == html.count('<div class="highlight">')
        for language, code in blocks:
            printed = lines if language in ("ipython3", "python") else text
            for line in filter(None, map(squeezed, text_of(code).splitlines())):
                is_whole = line in lines or line in printed
                assert is_whole, f"{path}: {line}"


def check_nothing_is_left_folded(book):
    hints = sum(html.count('admonition-title">Hint<') for html in book.html.values())
    assert sum(text.count("Hint") for text in book.texts) >= hints > 0
    solutions = sum(html.count('<div class="solution ') for html in book.html.values())
    assert sum(text.count("SolutiontoExercise") for text in book.texts) == solutions > 0
    for label, text in zip(book.labels, book.texts, strict=True):
        assert not re.search("Hidethe(code|table|set-up)", text), f"page {label}"


def check_margins_are_clear(book):
    for label, margin, pictures in zip(book.labels, book.margins, book.pictures, strict=True):
        assert not re.search(r"[!-~]|\w", margin), f"page {label}"
        for (left, bottom, right, top), _ in pictures:
            assert LEFT < left < right < RIGHT, f"page {label}"
            assert BOTTOM < bottom < top < TOP, f"page {label}"
    widest = max(box[2] for pictures in book.pictures for box, _ in pictures)
    assert widest > RIGHT - 4, "something is too wide, so Chromium has shrunk every page"


def check_figures_are_whole_and_captioned(book):
    """A picture of the file's shape stands just over the caption, which ends on the same page."""
    figure = r'<figure.*?src="(.*?)".*?"caption-number">(.*?)</span>(.*?)</figcaption>'
    figures = [
        (path, *x) for path, html in book.html.items() for x in re.findall(figure, html, re.S)
    ]
    assert figures
    for path, source, number, caption in figures:
        words = [squeezed(text_of(x)) for x in re.split(r"\\\(.*?\\\)|</a>", caption, flags=re.S)]
        opening = squeezed(number) + words[0][:20]
        found = [
            (box, below)
            for pictures in book.pictures
            for box, below in pictures
            if opening in below
        ]
        assert len(found) == 1, number
        (left, bottom, right, top), below = found[0]
        with Image.open(path.parent / source) as image:
            shape = image.height / image.width
        assert top - bottom == pytest.approx(shape * (right - left), abs=2), number
        assert words[-1] in below, number


def check_widgets_are_captioned_stills(book):
    data = r'<script type="application/json">\{"title":"(.*?)"'
    titles = [title for html in book.html.values() for title in re.findall(data, html)]
    captions = [
        (index, number, rest)
        for index, lines in enumerate(book.lines)
        for line in lines
        for number, rest in re.findall(r"^Widget([\d.]+)(.*)", line)
    ]
    assert titles
    for title, (index, number, rest) in zip(titles, captions, strict=True):
        assert rest.startswith(squeezed(title))
        assert rest != f"{squeezed(title)}.", "a caption says more than the title"
        assert solid_ink_above(book.sheet(index), f"Widget {number}") > 200, f"Widget {number}"


def solid_ink_above(sheet, words):
    """The square points of ink, in the 5 cm above some words, that are too solid to be letters."""
    first, _ = sheet.letters.search(words, match_case=True).get_next()
    bottom = sheet.letters.get_charbox(first)[3]
    band = sheet.page.render(crop=(0, bottom, 0, HEIGHT - bottom - 50 * MM), grayscale=True)
    return binary_erosion(np.squeeze(band.to_numpy()) < 230, np.ones((3, 3))).sum()


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A project that has not been built, as the current folder."""
    for name in ("_toc.yml", "_config.yml"):
        shutil.copy(ROOT / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def complaint(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["pdf", *arguments])
    with pytest.raises(SystemExit) as stop:
        main()
    return stop.value.code


def test_printing_needs_the_projects_root(tmp_path):
    with pytest.raises(FractalbookError, match="run this in the project's root"):
        write_pdf(tmp_path)


def test_printing_needs_the_site(project, monkeypatch):
    assert complaint(monkeypatch) == "error: the site is not built; run `make book`"


def test_printing_needs_every_page(project):
    (project / "_build" / "html").mkdir(parents=True)
    with pytest.raises(FractalbookError, match="no page book/index; run `make book`"):
        write_pdf(project)


def test_a_missing_browser_is_noticed_before_there_is_a_site(project, monkeypatch):
    monkeypatch.delenv("FRACTALBOOK_CHROMIUM", raising=False)
    monkeypatch.setenv("PATH", str(project))
    assert complaint(monkeypatch, "--find-chromium").startswith("error: Chromium is needed")


def test_a_browser_that_is_named_must_exist(tmp_path, monkeypatch):
    monkeypatch.setenv("FRACTALBOOK_CHROMIUM", str(tmp_path / "absent"))
    with pytest.raises(FractalbookError, match="absent, which is not a program"):
        find_chromium()
