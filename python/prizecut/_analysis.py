"""Questions that take many solves."""

import json
import math
import operator
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _display, _native
from ._pipeline import Config, pipeline
from ._problem import Problem, labels
from ._reports import Explanation, Piece, Ranked, Ranking, Source, Sweep, Tree
from ._solve import assembled, prepared, running

Fields = dict[str, Any]


def sweep(
    edges: ArrayLike | Problem,
    costs: ArrayLike | None = None,
    prizes: ArrayLike | None = None,
    *,
    vary: str = "prizes",
    low: float = 0,
    high: float | None = None,
    tolerance: float = 0,
    **options: Any,
) -> Sweep:
    """Finds each tree that is optimal for some stretch of a parameter's range.

    Args:
        vary: "prizes" for a factor on all prizes, or "tree_cost" for the cost of a forest's trees.
        low: The parameter's least value.
        high: Its greatest. By default, beyond the last breakpoint.
        tolerance: Leave out the trees that improve the objective by no more than this share.
        options: Those of `solve`, whose `time_limit` holds for the whole answer; and `progress`.
            That is True, False, or a function of what is done, of how much, and the number of
            solves. By default a line is shown on a terminal and in a notebook.
    """
    if vary not in ("prizes", "tree_cost"):
        raise ValueError(f"vary must be 'prizes' or 'tree_cost', not {vary!r}")
    if vary == "tree_cost":
        if options.get("tree_cost"):
            raise ValueError("vary='tree_cost' takes the place of tree_cost: give low and high")
        options["tree_cost"] = 0
    question = dict(
        of_tree_cost=vary == "tree_cost",
        low=float(low),
        high=None if high is None or high == math.inf else float(high),
        tolerance=float(tolerance),
    )
    told, common, trees = _ask((edges, costs, prizes), question, "breakpoints", **options)
    solutions = [
        Piece(**tree, **_take(own, "proved cost prize gap"), low=own["from"], high=own["to"])
        for tree, own in zip(trees, told["solutions"], strict=True)
    ]
    return Sweep(**common, solutions=solutions)


def best(
    edges: ArrayLike | Problem,
    costs: ArrayLike | None = None,
    prizes: ArrayLike | None = None,
    *,
    count: int = 10,
    differ_by: int = 1,
    **options: Any,
) -> Ranking:
    """Finds the best solutions that differ in which vertices with a positive prize they hold.

    Args:
        count: How many.
        differ_by: Each is the best that differs from every earlier one in so many such vertices.
        options: As for `sweep`.
    """
    question = dict(count=_whole("count", count), differ_by=_whole("differ_by", differ_by))
    told, common, trees = _ask((edges, costs, prizes), question, "solutions", **options)
    solutions = [
        Ranked(**tree, **_take(own, "proved cost prize bound"))
        for tree, own in zip(trees, told["solutions"], strict=True)
    ]
    return Ranking(**common, solutions=solutions)


def explain(
    edges: ArrayLike | Problem,
    costs: ArrayLike | None = None,
    prizes: ArrayLike | None = None,
    *,
    noise: float | None = None,
    samples: int | None = None,
    **options: Any,
) -> Explanation:
    """Finds what losing each vertex of the best tree would cost, and taking each prized one would.

    Args:
        noise: Also count how often each vertex is chosen if every cost changes at random by up to
            this share. With `samples`, 0.1 by default.
        samples: The number of solves under noise. With `noise`, 100 by default.
        options: As for `sweep`. `seed` decides the noise.
    """
    question = dict(
        noise=None if noise is None else float(noise),
        samples=None if samples is None else _whole("samples", samples),
    )
    told, common, trees = _ask((edges, costs, prizes), question, "margins and samples", **options)

    def column(key: str, dtype: type, absent: float = math.inf) -> Any:
        return np.array([absent if v[key] is None else v[key] for v in told["vertices"]], dtype)

    return Explanation(
        **common,
        tree=Tree(**trees[0], proved=told["objective"] == told["bound"]) if trees else None,
        vertices=np.array(common["_source"].analysis.subjects(), np.int64),
        chosen=column("chosen", bool),
        margins=column("margin", float),
        least_margins=column("least_margin", float),
        proved=column("proved", bool),
        frequencies=column("frequency", float, math.nan),
        samples=int(told["samples"]),
    )


def _whole(name: str, value: int) -> int:
    if not 0 <= operator.index(value) < 2**63:
        raise ValueError(f"{name} must be a count, not {value}")
    return operator.index(value)


def _take(fields: Fields, keys: str) -> Fields:
    return {key: fields[key] for key in keys.split()}


def _ask(
    arrays: tuple[ArrayLike | Problem, ArrayLike | None, ArrayLike | None],
    question: Fields,
    noun: str,
    *,
    config: Config = "default",
    threads: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | _display.Progress | None = None,
    **fields: Any,
) -> tuple[Fields, Fields, list[Fields]]:
    """The answer's JSON, the fields that all answers have, and those that all of its trees have."""
    problem, instance = prepared(assembled(*arrays, **fields))
    means = (pipeline(config), running(threads, time_limit, seed))
    with _display.progress_line(progress, noun) as watcher:
        found = _native.analyse(instance, labels(problem), question, *means, watcher)
    told, source = json.loads(found.json(), parse_int=float), Source(problem, found)
    common = _take(told, "status seconds rounded") | dict(
        solves=int(told["solves"]),
        caveats=found.caveats(),
        unconnected=found.unconnected(),
        _source=source,
    )
    if told["status"] not in ("optimal", "feasible", "infeasible"):
        warnings.warn("; ".join([told["status"], *found.caveats()]), RuntimeWarning, stacklevel=3)
    trees = []
    for place, (parts, objective) in enumerate(found.trees()):
        vertices, edges = (np.frombuffer(part, np.int64).copy() for part in parts)
        tree = dict(vertices=vertices, edges=edges, objective=objective)
        trees.append(tree | dict(_source=source, _place=place))
    return told, common, trees
