"""Pipelines: the built-in ones, files, and either with components and settings of one's own."""

import functools
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._components import Component, declaration

_BUILT_IN = ("default", "paper", "dual-ascent", "clarabel", "heuristic")
_built_in = functools.cache(_native.Pipeline)


class Pipeline:
    """A pipeline with changes, to be given as `config`. `str` gives it as a pipeline file.

    Args:
        base: The name of a built-in pipeline, or the path of a pipeline file.
        components: Classes of your own. A test or a heuristic that `base` does not name joins every
            stage. The first branching rule is chosen, unless `base` names one of them.
        settings: Values by their keys, such as `{"components.my-test.depth": 3}`.
        without: Components to be switched off.

    Raises:
        ValueError: For a name, key or value that is not valid.
    """

    def __init__(
        self,
        base: str | os.PathLike[str] = "default",
        *,
        components: Iterable[type[Component]] = (),
        settings: Mapping[str, Any] | None = None,
        without: Iterable[str] = (),
    ) -> None:
        classes = [*map(declaration, components)]
        assignments = [f"{key}={_toml(value)}" for key, value in (settings or {}).items()]
        off = [without] if isinstance(without, str) else list(without)
        self._native = _native.Pipeline(os.fspath(base), classes, assignments, off)

    def __str__(self) -> str:
        return self._native.toml()


Config = str | os.PathLike[str] | Pipeline


def _toml(value: Any) -> str:
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    value = value.item() if isinstance(value, np.generic) else value
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def pipeline(config: Config) -> _native.Pipeline:
    if isinstance(config, Pipeline):
        return config._native
    name = os.fspath(config)
    # A file is read each time, since it may have changed.
    return _built_in(name) if name in _BUILT_IN else _native.Pipeline(name)
