"""Checks a component or a constraint against brute force, on small seeded networks."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _constraints, _native
from ._components import Component
from ._pipeline import Config, Pipeline, pipeline
from ._problem import Problem


class ConformanceError(AssertionError):
    """A check has failed. The message says how, and has a smallest such instance as an STP file."""


def check(
    component: type[Component],
    *,
    base: str | os.PathLike[str] = "default",
    settings: Mapping[str, Any] | None = None,
    cases: int = 4000,
    min_fired: float = 0.02,
) -> int:
    """Checks a component, and returns the number of cases in which it did something.

    Args:
        component: The class. It runs alone, on directed or limited problems too if it declares so.
        base: The pipeline from which its context gets reduced costs and probes.
        settings: As for a `Pipeline`, such as its parameters.
        cases: The number of instances.
        min_fired: The share of them on which it must do something.

    Raises:
        ConformanceError: If it loses an optimum, raises an exception, or does too little.
    """
    whole = Pipeline(base, components=[component], settings=settings)
    return _fired(*_native.check(pipeline(whole), component.name, (cases, min_fired)))


def check_constraint(
    make: Callable[[Problem, np.random.Generator], _constraints.Constraint],
    *,
    config: Config = "default",
    cases: int = 1000,
    min_fired: float = 0.02,
) -> int:
    """Checks that all a constraint says agrees with the trees that it accepts, as `check` does.

    `make` draws one for a network, of which it gets the edges, the costs and the prizes. Returns
    the number of cases in which the constraint rejected a tree.
    """

    def drawn(network: tuple[Any, Any, Any], seed: int) -> dict[str, Any]:
        ends, costs, prizes = network
        problem = Problem(
            np.array(ends, np.int64).reshape(-1, 2), np.array(costs), np.array(prizes)
        )
        return _constraints.declaration(make(problem, np.random.default_rng(seed)))

    return _fired(*_native.check_constraint(pipeline(config), drawn, (cases, min_fired)))


def _fired(count: int, fault: str | None) -> int:
    if fault is None:
        return count
    cause = _native.cause_of(fault)
    if cause is not None and not isinstance(cause, Exception):
        raise cause
    raise ConformanceError(fault) from cause
