"""A coder's options: a frozen class whose fields check, parse and describe themselves."""

import contextlib
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from typing import Any, Self, TypeVar

import numpy as np

from fractalbook._errors import FractalbookError, unknown

Value = TypeVar("Value", bool, int, float, str)

_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True)
_WORDS |= dict.fromkeys(("false", "no", "off", "0"), False)
_KINDS = {bool: (bool, np.bool_), int: numbers.Integral, float: numbers.Real, str: str}


def option(
    default: Value,
    meaning: str,
    *,
    among: Sequence[Value] = (),
    within: tuple[float, float] = (0, math.inf),
) -> Value:
    """Declare an option, whose type is its default's, with its choices or its closed range."""
    return field(default=default, metadata={"meaning": meaning, "among": among, "within": within})


def hundredths(default: float, meaning: str) -> float:
    """Declare a bound that a file stores in hundredths, from 0.01 to 4."""
    about = {"meaning": f"{meaning}, kept to hundredths", "among": (), "within": (0.01, 4)}
    return field(default=default, metadata={**about, "digits": 2})


def _allowed(spec: Field[Any]) -> str:
    low, high = spec.metadata["within"]
    if isinstance(spec.default, bool):
        return "true or false"
    if spec.metadata["among"]:
        return "one of " + ", ".join(map(str, spec.metadata["among"]))
    kind = "a whole number" if isinstance(spec.default, int) else "a number"
    return f"{kind} from {low:g} " + ("up" if high == math.inf else f"to {high:g}")


def _is_allowed(spec: Field[Any], value: Any) -> bool:
    kind = type(spec.default)
    if not isinstance(value, _KINDS[kind]) or (isinstance(value, bool) and kind is not bool):  # type: ignore[arg-type]
        return False
    if spec.metadata["among"]:
        return value in spec.metadata["among"]
    low, high = spec.metadata["within"]
    return bool(low <= value <= high and value < 1e150)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The base of every coder's options."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            if not _is_allowed(spec, value):
                raise FractalbookError(f"{spec.name} must be {_allowed(spec)}, not {value!r}")
            kind: Any = type(spec.default)
            value = (
                round(float(value), spec.metadata["digits"]) if "digits" in spec.metadata else value
            )
            object.__setattr__(self, spec.name, kind(value))

    @classmethod
    def _expect(cls, options: object) -> None:
        """Refuse another coder's options."""
        if not isinstance(options, cls):
            raise FractalbookError(f"expected this coder's own options, not {type(options)}")

    def _for_rate(self, bpp: float) -> Self:
        """These options, with any that are left open suited to a target in bits per sample."""
        return self

    @classmethod
    def _from_mapping(cls, values: Mapping[str, object]) -> Self:
        names = [spec.name for spec in fields(cls)]
        for name in values:
            if name not in names:
                raise unknown("option", name, names)
        return cls(**values)

    @classmethod
    def _from_text(cls, texts: Mapping[str, str]) -> Self:
        """Options as typed on a command line. Text that does not parse is left for the check."""
        values: dict[str, object] = dict(texts)
        for spec in fields(cls):
            if (text := texts.get(spec.name)) is not None:
                kind: Any = type(spec.default)
                with contextlib.suppress(KeyError, ValueError):
                    values[spec.name] = _WORDS[text.lower()] if kind is bool else kind(text)
        return cls._from_mapping(values)

    @classmethod
    def _describe(cls) -> list[tuple[str, str, str, str]]:
        """The name, default, allowed values and meaning of each option."""
        return [
            (spec.name, str(spec.default).lower(), _allowed(spec), spec.metadata["meaning"])
            for spec in fields(cls)
        ]
