"""Checks users' arrays, and lays them out for the native module."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def _numeric(name: str, values: Any) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise ValueError(f"{_first(name, np.ma.getmaskarray(values))} is masked")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold integers or floats, not {array.dtype}")
    return array


def _first(name: str, flags: NDArray[np.bool_]) -> str:
    """The first flagged element, as in `edges[3, 1]`."""
    index = np.argwhere(flags)[0]
    return f"{name}[{', '.join(map(str, index))}]" if index.size else name


def numbers(name: str, values: ArrayLike, length: int | None = None) -> tuple[bool, bytes]:
    """Whether the values are integers, and their bytes as int64 or float64."""
    array = _numeric(name, values)
    if array.ndim != 1 or length not in (None, len(array)):
        expected = "n" if length is None else length
        raise ValueError(f"{name} must have the shape ({expected},), not {array.shape}")
    integers = bool(np.can_cast(array.dtype, np.int64)) or (
        array.dtype.kind == "u" and array.max(initial=0) < 2**63
    )
    return integers, array.astype(np.int64 if integers else np.float64, copy=False).tobytes()


def indices(name: str, values: Any, count: int) -> NDArray[np.int64]:
    """The values, if each is a vertex: a whole number from 0 up to `count`."""
    if isinstance(values, str):
        raise ValueError(f"{name} must be an index; for a name, use problem.names.index(name)")
    array = _numeric(name, values)
    if array.dtype.kind == "b":
        raise ValueError(f"{name} must hold vertex indices, not booleans")
    if array.dtype.kind == "f":
        array = array.astype(np.float64, copy=False)
    valid = (array >= 0) & (array < count)
    if array.dtype.kind == "f":
        valid &= array == np.floor(array)
    if not valid.all():
        raise ValueError(
            f"{_first(name, ~valid)} = {array[~valid][0]} is not a vertex: "
            f"there are {count} prizes, so a vertex is a whole number from 0 to {count - 1}"
        )
    return array.astype(np.int64, copy=False)


def pairs(edges: ArrayLike, count: int) -> NDArray[np.int64]:
    """The edges, with one row of two vertices for each."""
    array = indices("edges", edges, count)
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        hint = "; transpose it" if array.ndim == 2 and array.shape[0] == 2 else ""
        raise ValueError(f"edges must have the shape (m, 2), not {array.shape}{hint}")
    return array.reshape(-1, 2)
