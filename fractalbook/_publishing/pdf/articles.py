"""One page of the site, stripped to its text and made fit to be joined to the others."""

import json
import posixpath
import re
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from fractalbook._publishing.pdf.site import Page, Site

_ARTICLE = re.compile(r'<article class="bd-article">.*</article>', re.S)

# Most of a page's elements are of these two kinds, and it is far quicker never to parse them.
_FOLDED_CODE = re.compile(r'<details class="[^"]*above-input">.*?</details>', re.S)
_UNCOLOURED_TOKEN = re.compile(r'<span class="[npw]">([^<]*)</span>')


def anchor(page_name: str, fragment: str = "") -> str:
    """The name, in the whole book, of a page or of a place in it."""
    name = page_name.replace("/", ".")
    return f"{name}--{fragment}" if fragment else name


def fragment_of(html: str) -> Tag:
    """The element that some HTML describes."""
    element = BeautifulSoup(html, "html.parser").contents[0]
    assert isinstance(element, Tag)
    return element.extract()


def read_article(site: Site, page: Page) -> Tag:
    """A page's text, whose links lead to anchors of the whole book."""
    html = _ARTICLE.findall(site.file(page).read_text(encoding="utf-8"))[0]
    article = fragment_of(_UNCOLOURED_TOKEN.sub(r"\1", _FOLDED_CODE.sub("", html)))
    _drop_navigation(article)
    _unfold(article)
    for element in article.find_all(id=True):
        element["id"] = anchor(page.name, str(element["id"]))
    article.attrs = {"id": anchor(page.name)}
    for link in article.find_all("a", href=True):
        _point_into_book(link, site, page)
    for image in article.find_all("img"):
        if not urlsplit(source := str(image["src"])).scheme:
            image["src"] = (site.file(page).parent / unquote(source)).resolve().as_uri()
    for still in article.find_all(class_="fb-still"):
        _caption_widget(still)
    return article


def _drop_navigation(article: Tag) -> None:
    """Remove the links to headings and to the source's pages, and a chapter's list of sections."""
    for element in article.find_all(class_=["headerlink", "viewcode-link", "toctree-wrapper"]):
        element.decompose()


def _unfold(article: Tag) -> None:
    """Show whatever is folded away and is not code, such as a long table."""
    for summary in article.find_all("summary"):
        summary.decompose()
    for details in article.find_all("details"):
        details.unwrap()


def _point_into_book(link: Tag, site: Site, page: Page) -> None:
    """A link to a file of the site that is not printed would lead nowhere, so it becomes text."""
    address = urlsplit(str(link["href"]))
    if address.scheme:
        return
    target = page.name
    if address.path:
        path = posixpath.join(posixpath.dirname(page.name), address.path)
        target = posixpath.normpath(path).removesuffix(".html")
    if any(target == other.name for other in site.pages):
        link["href"] = f"#{anchor(target, unquote(address.fragment))}"
    else:
        link.unwrap()


def _caption_widget(still: Tag) -> None:
    """Make a figure of a widget. Its view is what gets printed, as only that has all the marks."""
    data = still.find_next_sibling("script")
    assert data is not None
    assert still.parent is not None
    caption = fragment_of('<figcaption><span class="widget-number"></span> </figcaption>')
    caption.append(f"{json.loads(data.text)['title']}.")
    figure = still.parent.wrap(fragment_of('<figure class="widget"></figure>'))
    figure.append(caption)
    still.decompose()
