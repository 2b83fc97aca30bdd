"""Progress bars, for work that turns out to be long."""

import os
import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

STATIC_BUILD = "FRACTALBOOK_STATIC"
"""Set in the environment while the site is built, where nobody watches and no kernel stays."""


def progress(items: Iterable[Item], activity: str, unit: str) -> Iterable[Item]:
    """Iterate, with a bar after the first second on a terminal or in a notebook."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not watched or STATIC_BUILD in os.environ:
        return items
    return tqdm(items, desc=activity, unit=unit, delay=1, leave=False)
