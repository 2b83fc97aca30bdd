"""The book's pages as they are written: MyST Markdown, cut into prose and fenced blocks."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).parent.parent
BOOK = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent / "book"
"""Inside an installed package, or beside a checkout's."""

DIFFICULTIES = ("easy", "medium", "hard")
"""An exercise has one of these as a class: for some minutes, half an hour, and an evening."""

_FRONT_MATTER = re.compile(r"\A---\n(.*?)^---\n", re.S | re.M)
_OPTIONS = re.compile(r"\A(?::[\w-]+:.*\n)*")
_DIRECTIVE = re.compile(r"^(`{3,})\{([\w:-]+)\} *([^\n]*)\n(.*?)^\1$", re.S | re.M)


class Block(NamedTuple):
    """A directive; or, with the kind "prose", the text between two."""

    kind: str
    argument: str
    options: str
    body: str

    def option(self, name: str) -> str:
        """An option's text, however deep it is nested and whichever way it is written."""
        found = re.search(rf"^[ :]*{name}: *(.*)$", self.options, re.M)
        text = found[1].strip() if found else ""
        return text[1:-1].replace('\\"', '"').replace("\\\\", "\\") if text[:1] == '"' else text

    @property
    def name(self) -> str:
        """The kind as a reader sees it: "Theorem" for "prf:theorem"."""
        return self.kind.removeprefix("prf:").capitalize()

    @property
    def tags(self) -> list[str]:
        return re.findall(r"[\w-]+", self.option("tags"))

    @property
    def difficulty(self) -> str:
        """How hard an exercise is marked."""
        return next((x for x in self.option("class").split() if x in DIFFICULTIES), "")

    @property
    def is_pencil(self) -> bool:
        """Whether an exercise is a proof or the like, with no cell to fill in and no check."""
        return "pencil" in self.option("class").split()


@cache
def blocks_of(page: str) -> list[Block]:
    """A page, named as in the contents but without "book/"."""
    text = _FRONT_MATTER.sub("", (BOOK / f"{page}.md").read_text(encoding="utf-8"))
    blocks = []
    done = 0
    for found in _DIRECTIVE.finditer(text):
        options = _FRONT_MATTER.match(found[4]) or _OPTIONS.match(found[4])
        assert options is not None
        blocks.append(Block("prose", "", "", text[done : found.start()].strip("\n")))
        blocks.append(Block(found[2], found[3], options[0], found[4][options.end() :].strip("\n")))
        done = found.end()
    blocks.append(Block("prose", "", "", text[done:].strip("\n")))
    return [block for block in blocks if block.body or block.kind != "prose"]


def title_of(page: str) -> str:
    """A page's first heading."""
    return re.findall(r"^# (.*)", blocks_of(page)[0].body, re.M)[0]


def listing_of(block: Block) -> tuple[str, str]:
    """The path in the project, and the text, of the package's file that a block includes."""
    path = block.argument.removeprefix("../../")
    return path, (_PACKAGE.parent / path).read_text(encoding="utf-8")
