"""Tables for notebooks and for pandas, and the line that shows progress."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._problem import Problem

if TYPE_CHECKING:
    import pandas

Columns = dict[str, Any]
"""Sequences of one length, by their headings. The first is the index."""

Progress = Callable[[int, int, int], object]

_MOST_ROWS = 12
_QUIET_SECONDS = 1.0


def names(problem: Problem, vertices: NDArray[np.int64]) -> list[Any]:
    """What the problem calls some vertices, or else their indices."""
    own = problem.names
    return [int(v) if own is None else own[v] for v in vertices]


def tree_columns(
    problem: Problem, vertices: NDArray[np.int64], edges: NDArray[np.int64], part: str
) -> Columns:
    prizes = np.asarray(problem.prizes)
    if part == "vertices":
        return {"vertex": vertices, "name": names(problem, vertices), "prize": prizes[vertices]}
    if part != "edges":
        raise ValueError(f"part must be 'edges' or 'vertices', not {part!r}")
    sources, targets = _arrays.pairs(problem.edges, len(prizes))[edges].T
    return {
        "edge": edges,
        "source": names(problem, sources),
        "target": names(problem, targets),
        "cost": np.asarray(problem.costs)[edges],
        "source_prize": prizes[sources],
        "target_prize": prizes[targets],
    }


def frame(columns: Columns) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas.DataFrame(columns).set_index(next(iter(columns)))


def _text(value: object) -> str:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "-"
    return escape(f"{value:.9g}" if isinstance(value, float) else str(value))


def page(
    facts: Mapping[str, object], columns: Columns, notes: Sequence[str] = (), svg: str = ""
) -> str:
    """HTML: a line of facts, notes, perhaps a picture, and the first rows of a table."""
    rows = list(zip(*columns.values(), strict=True))
    said = [f"{escape(key)} <b>{_text(value)}</b>" for key, value in facts.items()]
    parts = [f"<p>{' &middot; '.join(said)}</p>", *(f"<p><i>{escape(n)}</i></p>" for n in notes)]
    if svg:
        # On white, since its text is dark whatever the notebook's theme.
        svg = svg.replace("<svg ", '<svg style="max-width:100%;height:auto;background:white" ', 1)
        parts.append(f'<div style="max-width:680px">{svg}</div>')
    if rows:
        head = "".join(f"<th>{escape(heading)}</th>" for heading in columns)
        cells = ("".join(f"<td>{_text(cell)}</td>" for cell in row) for row in rows[:_MOST_ROWS])
        body = "".join(f"<tr>{row}</tr>" for row in cells)
        parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
    if len(rows) > _MOST_ROWS:
        parts.append(f"<p>{_MOST_ROWS} of {len(rows)} rows; <code>to_pandas()</code> has all.</p>")
    return f"<div>{''.join(parts)}</div>"


@contextmanager
def progress_line(wanted: bool | Progress | None, noun: str) -> Iterator[Progress | None]:
    """The function that is to hear of progress. Ours writes to standard error."""
    if callable(wanted):
        yield wanted
        return
    is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    due, width = time.monotonic() + (0 if wanted else _QUIET_SECONDS), 0

    def show(done: int, total: int, solves: int) -> None:
        nonlocal width
        if time.monotonic() >= due:
            line = f"{done} of {total} {noun} | {solves} solves".ljust(width)
            width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield show if wanted or (wanted is None and is_watched) else None
    finally:
        if width:
            print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)
