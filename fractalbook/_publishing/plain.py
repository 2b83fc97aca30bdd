"""MyST's roles and labels as the plain Markdown that any notebook viewer shows."""

import posixpath
import re

from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.numbering import EQUATION_LABEL, SECTION_LABEL, labels
from fractalbook._publishing.pages import blocks_of, title_of
from fractalbook._publishing.works import citation, reference

_ROLE = re.compile(r"\{([a-z:]+)\}`([^`]+)`")
_DEFINITION = re.compile(r"^(\S.*)\n: ", re.M)


def works_cited(page: str) -> str:
    """A list of the works that a page cites, or nothing."""
    roles = _ROLE.findall("\n".join(block.options + block.body for block in blocks_of(page)))
    keys = dict.fromkeys(key for role, key in roles if role.startswith("cite"))
    lines = [f"- {reference(key)}" for key in keys]
    return "\n".join(["## Works cited\n", *lines]) if lines else ""


def folded_hint(text: str) -> str:
    """A hint that stays out of sight until it is asked for."""
    return f"<details><summary>Hint</summary>\n\n{text}\n\n</details>"


def plain(text: str, page: str) -> str:
    """Prose from a page, with its references turned into words and links between notebooks."""

    def link(words: str, target: str) -> str:
        if target not in NOTEBOOKS:
            return f"*{words}* (in the book's reference)"
        return words if target == page else f"[{words}]({NOTEBOOKS[target]})"

    def role(found: re.Match[str]) -> str:
        named = re.fullmatch(r"(.*?)\s*<(.*)>", found[2], re.S)
        name = found[1]
        words = named and named[1]
        target = named[2] if named else found[2]
        if name.startswith("cite"):
            return citation(target, in_brackets=name == "cite:p")
        if name == "doc":
            target = posixpath.normpath(posixpath.join(posixpath.dirname(page), target))
            return link(words or title_of(target), target)
        if name == "term":
            return words or target
        its_page, its_name = labels()[target]
        return link(words or its_name, its_page)

    text = EQUATION_LABEL.sub(lambda found: f" \\tag{{{labels()[found[1]][1][1:-1]}}}\n$$", text)
    text = SECTION_LABEL.sub(r"\2", text)
    text = _DEFINITION.sub(lambda found: f"**{found[1].strip('*')}:** ", text)
    return _ROLE.sub(role, text)
