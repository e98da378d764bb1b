"""The parameters that a component's class declares."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

_T = TypeVar("_T", bool, int, float, str)

# TOML has no larger whole numbers.
_WIDEST = {int: (0, 2**63 - 1), float: (-float("inf"), float("inf"))}


@dataclass(frozen=True)
class Parameter:
    """`values` is the default with its domain, as the native module takes them."""

    description: str
    values: Any
    is_file: bool = False

    def convert(self, value: Any) -> Any:
        """What the component sees of a pipeline's value."""
        return (Path(value) if value else None) if self.is_file else value


def parameter(
    default: _T,
    description: str,
    *,
    between: tuple[float, float] | None = None,
    trying: tuple[float, float] | None = None,
    choices: Sequence[str] | None = None,
) -> _T:
    """Declares an attribute of a component that pipelines, studies and the tuner can set.

    Args:
        default: A bool, an int that is not negative, a float or a str. It settles the type.
        description: What it does.
        between: The least and the most that a number may be.
        trying: The range from which a tuner is to choose. Otherwise it stays near the default.
        choices: The words that a str may be. Otherwise it is any text, which is not tuned.
    """
    kind: Any = type(default)
    values: Any = default
    if kind not in (bool, int, float, str):
        raise TypeError(f"a default must be a bool, int, float or str, not {default!r}")
    if (choices is not None and kind is not str) or ((between or trying) and kind not in _WIDEST):
        raise TypeError("`choices` is for a str, and `between` and `trying` are for a number")
    if kind in _WIDEST:
        low, high = valid = _range(kind, between or _WIDEST[kind], _WIDEST[kind])
        if not low <= default <= high:
            raise ValueError(f"the default {default} must be from {low} to {high}")
        values = (default, valid, trying and _range(kind, trying, valid))
    elif choices is not None:
        if isinstance(choices, str) or default not in choices:
            raise ValueError(f"the default {default!r} must be in the list {choices!r}")
        values = (default, list(choices))
    elif kind is str:
        values = (default, False)
    return cast(_T, Parameter(description, values))


def file(description: str, default: str | os.PathLike[str] | None = None) -> Path | None:
    """Declares a parameter that names a file to be read, such as a model.

    The component sees an absolute path, or None. A study counts the file's contents as part of the
    pipeline, so its runs are repeated when they change.
    """
    path = "" if default is None else os.path.abspath(default)
    return cast(Path, Parameter(description, (path, True), is_file=True))


def _range(kind: type, ends: tuple[Any, Any], within: tuple[Any, Any]) -> tuple[Any, Any]:
    low, high = ends
    if not within[0] <= low <= high <= within[1] or (kind(low), kind(high)) != (low, high):
        raise ValueError(
            f"{ends} is no range of {kind.__name__}s from {within[0]} to {within[1]}; "
            "the default's type is the parameter's"
        )
    return kind(low), kind(high)
