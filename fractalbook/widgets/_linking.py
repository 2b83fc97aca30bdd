"""The modules in `browser`, joined into one script.

They are plain ES modules. But a page opened from a file may import no other file, and anywidget
and a Worker each take one text. So every module becomes a function that returns its exports, and
its imports become look-ups. Only the forms that ours use are understood:

    import { first, second } from "./relative.js";
    export function name, export class Name, export const NAME
"""

import posixpath
import re
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{[\w\s,]+\}) from "(\.[\w./]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:(?:async )?function\*?|class|const) (\w+))", re.MULTILINE)
_NOT_UNDERSTOOD = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def linked(*entries: str) -> str:
    """A script that runs these modules, and leaves each one's exports in `modules[its path]`."""
    done: dict[str, str] = {}
    for entry in entries:
        _link(entry, done, importers=())
    return "\n".join(['"use strict";', "const modules = {};", *done.values()])


def _link(path: str, done: dict[str, str], importers: tuple[str, ...]) -> None:
    """Add a module to those that are `done`, after all that it imports."""
    if path in importers:
        raise ImportError(f"{path} imports itself, through {', '.join(importers)}")
    if path in done:
        return

    def look_up(statement: re.Match[str]) -> str:
        names, relative = statement.groups()
        imported = posixpath.normpath(posixpath.join(posixpath.dirname(path), relative))
        _link(imported, done, (*importers, path))
        return f'const {names} = modules["{imported}"];'

    source = _IMPORT.sub(look_up, _read(path))
    exports = ", ".join(name for _, name in _EXPORT.findall(source))
    body = _EXPORT.sub(r"\1", source)
    if statement := _NOT_UNDERSTOOD.search(body):
        raise ImportError(f"{path} cannot be linked, because of: {statement[0]}")
    done[path] = f'modules["{path}"] = (() => {{\n{body}\nreturn {{ {exports} }};\n}})();'


def stylesheet(view: str) -> str:
    """The style of every widget, and the view's own if it has one."""
    own = f"views/{view}.css"
    has_own = files("fractalbook.widgets").joinpath("browser", own).is_file()
    return _read("widget.css") + (_read(own) if has_own else "")


def _read(path: str) -> str:
    return files("fractalbook.widgets").joinpath("browser", path).read_text(encoding="utf-8")
