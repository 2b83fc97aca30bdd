"""The coders, one package each. Each has `Options`, a `Search`, and the `Code` that it gives."""

from fractalbook.coders._base import Code

__all__ = ["Code"]
