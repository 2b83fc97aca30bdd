"""The process in which a contest's entry encodes or decodes, under the contest's rules.

It runs `entry.py` from the current folder. The request comes on standard input, and the reply goes
to standard output as JSON. Whatever the entry prints is thrown away.
"""

import base64
import contextlib
import json
import os
import pickle
import sys
from collections.abc import Iterator
from traceback import walk_stack
from typing import Any

from fractalbook._codec.decoding import decode
from fractalbook._codec.encoding import encode
from fractalbook._core.errors import FractalbookError, PluginError
from fractalbook._core.own_work import Rules, own_work
from fractalbook._core.types import Pixels
from fractalbook.coders._plugins.files import load
from fractalbook.coders._plugins.table import PLUGINS
from fractalbook.coders.base import register

_NAME = "entry"  # a file holds its coder's name, and a long one should cost nobody any bytes
_MEMORY = 4 * 2**30

_CODECS = ("fractalbook", "PIL", "imageio", "pi_heif", "pillow_jxl", "skimage.io", "tifffile")
_PHOTOGRAPHS = ("pywt.data", "scipy.datasets", "skimage.data")
_PARTS = (
    "blocks",
    "entropy",
    "quantisers",
    "wavelets",
    "_core.images",
    "_core.metrics",
    "_runtime",
)
_RULES = Rules(
    forbidden=(*_CODECS, *_PHOTOGRAPHS, "multiprocessing"),
    allowed=(*(f"fractalbook.{part}" for part in _PARTS), "fractalbook.__getattr__"),
)

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_CHANGING_FILES = {"os.link", "os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.symlink"}
_CHANGING_FILES |= {"os.chmod", "os.setxattr", "os.truncate", "os.utime", "sqlite3.connect"}
_REACHING_OUT = {"os.exec", "os.fork", "os.kill", "os.killpg", "os.posix_spawn", "os.spawn"}
_REACHING_OUT |= {"os.system", "subprocess.Popen", "socket.bind", "socket.connect", "socket.sendto"}


def _refuse_side_channels(event: str, details: tuple[Any, ...]) -> None:
    """An audit hook, which Python calls before it opens a file, starts a program, and so on."""
    if event in _REACHING_OUT:
        raise PermissionError("an entry may not start programs, stop them, or use the network")
    if event in _CHANGING_FILES or (event == "open" and details[2] & _WRITING):
        callers = (frame.f_globals.get("__name__") for frame, _ in walk_stack(sys._getframe()))
        if "numba.core.caching" not in callers:  # which keeps the compiled loops
            raise PermissionError("an entry may not write files: only its bytes reach its decoder")


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):  # there is a lower limit already
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))


def _enter() -> str:
    """Register the entry's coder again, to be watched. Returns its own name."""
    names = load(["entry.py"])
    if len(names) > 1:
        raise FractalbookError(f"an entry registers one coder, not {len(names)}")
    plugin = PLUGINS[names[0]]
    register(
        _NAME,
        own_work(plugin.encode, "encode", _RULES),
        own_work(plugin.decode, "decode", _RULES),
        multiple=plugin.multiple,
    )
    return plugin.name


def _encoded(pictures: list[Pixels], ratios: tuple[int, ...]) -> Iterator[bytes]:
    """Each picture's file at each ratio. It is empty if the coder cannot make one so small."""
    for ratio in ratios:
        for picture in pictures:
            try:
                yield encode(picture, _NAME, ratio=ratio)
            except PluginError:
                raise
            except FractalbookError:
                yield b""


def _reply(task: str, given: Any) -> dict[str, object]:
    try:
        name = _enter()
        if task == "encode":
            results = [name.encode(), *_encoded(*given)]
        else:
            results = [decode(file).tobytes() for file in given]
    except FractalbookError as error:
        return {"failure": str(error)}
    return {"results": [base64.b64encode(result).decode() for result in results]}


def _main() -> None:
    given = pickle.load(sys.stdin.buffer)
    with open(os.dup(sys.stdout.fileno()), "w") as replies:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        _limit_memory()
        sys.addaudithook(_refuse_side_channels)
        json.dump(_reply(sys.argv[1], given), replies)
    os._exit(0)  # without waiting for any thread that the entry has left running


if __name__ == "__main__":
    _main()
