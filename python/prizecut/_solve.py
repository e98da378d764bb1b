"""Solving one problem or many."""

import dataclasses
import operator
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from . import _constraints, _native
from ._constraints import Constraint
from ._pipeline import Config, pipeline
from ._problem import Problem, instance
from ._result import Result, result


class ComponentError(RuntimeError):
    """A solve has failed, as when a component raises an exception. That is then the `__cause__`.

    Attributes:
        results: For each problem, the best tree and the bound up to then, or None without any.
    """

    def __init__(self, message: str, results: Iterable[Result | None] = ()) -> None:
        super().__init__(message)
        self.results = list(results)

    @property
    def result(self) -> Result | None:
        """That of the first problem, which for `solve` is the only one."""
        return next(iter(self.results), None)


def solve(
    edges: ArrayLike | Problem,
    costs: ArrayLike | None = None,
    prizes: ArrayLike | None = None,
    *,
    root: int | None = None,
    required: Iterable[int] = (),
    excluded: Iterable[int] = (),
    tree_cost: float | None = None,
    tree_roots: Iterable[int] | None = None,
    vertex_costs: ArrayLike | None = None,
    hub_penalty: float | None = None,
    hub_edge_penalty: float | None = None,
    maximise: bool = False,
    directed: bool | ArrayLike | None = None,
    objective: str | None = None,
    max_cost: float | None = None,
    min_prize: float | None = None,
    max_vertices: int | None = None,
    min_vertices: int | None = None,
    max_hops: int | None = None,
    max_degree: int | Mapping[int, int] | None = None,
    leaves: Iterable[int] = (),
    groups: Iterable[Iterable[int]] = (),
    constraints: Iterable[Constraint] = (),
    config: Config = "default",
    threads: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """Finds the tree that minimises its edge costs plus the prizes that it leaves out.

    Args:
        edges: Pairs of vertices, of the shape (m, 2). Or a `Problem`, without `costs` and `prizes`.
        costs: One for each edge, not negative.
        prizes: One for each vertex. Their number is the number of vertices.
        root: A vertex that the tree must contain. Directions and hops count from it.
        required: More such vertices.
        excluded: Vertices that it must not contain. Their prizes are forgone.
        tree_cost: Allow a forest, and charge this for each of its trees.
        tree_roots: Each tree of the forest must contain one of these.
        vertex_costs: What it costs to have each vertex in the tree.
        hub_penalty: Charge each vertex of the tree this times its number of neighbours.
        hub_edge_penalty: Charge each edge up to this, the more the more neighbours its ends have.
        maximise: Report the tree's prizes less its costs, maximised.
        directed: Whether a tree may use an edge only from its first end to its second, leading
            away from the root. For all edges, or one flag for each.
        objective: "net" by default. "cost" minimises the costs alone, and "prize" maximises the
            prizes alone.
        max_cost: The most that the edges, the vertices and the trees may cost together.
        min_prize: The least prize to collect.
        max_vertices: The most vertices.
        min_vertices: The fewest vertices.
        max_hops: The most edges between the root and any vertex.
        max_degree: The most edges at each vertex, or a mapping from some vertices to theirs.
        leaves: Vertices that the tree must not pass through.
        groups: Sets of vertices, of each of which the tree needs a member.
        constraints: Limits of your own.
        config: The name of a built-in pipeline, the path of a pipeline file, or a `Pipeline`.
        threads: The most threads to keep busy. By default, the cores that the process may use.
        time_limit: Seconds after which the best tree so far is returned.
        seed: Seeds all random choices.

    Raises:
        ValueError: For bad input, with the index at fault.
        ComponentError: If a component or a constraint raises an exception. It has the best tree.
    """
    problem = assembled(
        edges,
        costs,
        prizes,
        root=root,
        required=required,
        excluded=excluded,
        tree_cost=tree_cost,
        tree_roots=tree_roots,
        vertex_costs=vertex_costs,
        hub_penalty=hub_penalty,
        hub_edge_penalty=hub_edge_penalty,
        maximise=maximise,
        directed=directed,
        objective=objective,
        max_cost=max_cost,
        min_prize=min_prize,
        max_vertices=max_vertices,
        min_vertices=min_vertices,
        max_hops=max_hops,
        max_degree=max_degree,
        leaves=leaves,
        groups=groups,
        constraints=constraints,
    )
    return _run([prepared(problem)], config, threads, time_limit, seed)[0]


def solve_many(
    problems: Iterable[Problem | tuple[ArrayLike, ArrayLike, ArrayLike]],
    *,
    config: Config = "default",
    threads: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> list[Result]:
    """Solves problems side by side, each on one thread, and returns their results in order.

    Each is a `Problem` or a tuple of edges, costs and prizes. `time_limit` holds for each.
    """
    instances = []
    for index, problem in enumerate(problems):
        try:
            own = problem if isinstance(problem, Problem) else Problem(*problem)
            instances.append(prepared(own))
        except ValueError as error:
            raise ValueError(f"problems[{index}]: {error}") from error
    return _run(instances, config, threads, time_limit, seed)


def assembled(
    edges: ArrayLike | Problem,
    costs: ArrayLike | None,
    prizes: ArrayLike | None,
    *,
    required: Iterable[int] = (),
    excluded: Iterable[int] = (),
    leaves: Iterable[int] = (),
    groups: Iterable[Iterable[int]] = (),
    constraints: Iterable[Constraint] = (),
    maximise: bool = False,
    **fields: Any,
) -> Problem:
    """The problem that the arguments of `solve` state."""
    if isinstance(edges, Problem) and costs is None and prizes is None:
        problem = edges
    elif isinstance(edges, Problem) or costs is None or prizes is None:
        raise TypeError("give edges, costs and prizes, or a Problem alone")
    else:
        problem = Problem(edges, costs, prizes)
    if unknown := fields.keys() - {own.name for own in dataclasses.fields(Problem)}:
        raise TypeError(f"there is no option {min(unknown)!r}")
    return dataclasses.replace(
        problem,
        required=[*problem.required, *required],
        excluded=[*problem.excluded, *excluded],
        leaves=[*problem.leaves, *leaves],
        groups=[*problem.groups, *groups],
        constraints=[*problem.constraints, *constraints],
        maximise=problem.maximise or maximise,
        **{name: value for name, value in fields.items() if value is not None},
    )


def prepared(problem: Problem) -> tuple[Problem, _native.Instance]:
    """A copy that its result can keep, without iterators, and the instance."""
    roots = None if problem.tree_roots is None else list(problem.tree_roots)
    problem = dataclasses.replace(
        problem,
        required=list(problem.required),
        excluded=list(problem.excluded),
        tree_roots=roots,
        leaves=list(problem.leaves),
        groups=[*map(list, problem.groups)],
        constraints=list(problem.constraints),
    )
    return problem, instance(problem)


def running(
    threads: int | None, time_limit: float | None, seed: int
) -> tuple[int | None, float | None, int]:
    """The three, checked."""
    if threads is not None and not 1 <= operator.index(threads) <= 4096:
        raise ValueError(f"threads must be from 1 to 4096, not {threads}")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit}")
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"seed must be from 0 to 2**64 - 1, not {seed}")
    return threads, time_limit, seed


def _run(
    instances: list[tuple[Problem, _native.Instance]],
    config: Config,
    threads: int | None,
    time_limit: float | None,
    seed: int,
) -> list[Result]:
    means = running(threads, time_limit, seed)
    outcomes = _native.solve([own for _, own in instances], pipeline(config), means)
    pairs = zip(outcomes, instances, strict=True)
    every = [result(best, problem) if best else None for (best, _), (problem, _) in pairs]
    if faults := [fault for _, fault in outcomes if fault is not None]:
        raise _failure(faults[0], every)
    results = [own for own in every if own is not None]
    for found in results:
        if found.warning:
            warnings.warn(found.warning, RuntimeWarning, stacklevel=3)
    return results


def _failure(message: str, results: list[Result | None]) -> ComponentError:
    """The solver's message has the traceback as text, and names the component that was running."""
    cause = _native.cause_of(message)
    if cause is not None:
        culprit, is_named, _ = message.partition(" panicked: ")
        is_component = is_named and _constraints.__file__ not in message
        message = f"{culprit if is_component else 'a constraint'} raised {cause!r}"
    error = ComponentError(message, results)
    error.__cause__ = cause
    return error
