"""A problem as arrays, and reading one from files."""

import json
import numbers
import os
import re
import tempfile
import warnings
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _constraints, _frames, _native

if TYPE_CHECKING:
    import geopandas

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Origin:
    """How a problem was read, for its solution's file."""

    stored: str
    warnings: list[str]
    edges: int
    """A checksum of the edges that it describes."""


@dataclass(eq=False)
class Problem:
    """A graph with costs and prizes, and what is asked of its tree. See `solve` for the fields.

    `offset` is a cost that every solution is charged. If the problem was read from tables, `names`
    has the vertices' names and `summary` says how they were read.
    """

    edges: ArrayLike
    costs: ArrayLike
    prizes: ArrayLike
    _: KW_ONLY
    root: int | None = None
    required: Iterable[int] = ()
    excluded: Iterable[int] = ()
    tree_cost: float | None = None
    tree_roots: Iterable[int] | None = None
    vertex_costs: ArrayLike | None = None
    hub_penalty: float = 0
    hub_edge_penalty: float = 0
    maximise: bool = False
    directed: bool | ArrayLike = False
    objective: str = "net"
    max_cost: float | None = None
    min_prize: float | None = None
    max_vertices: int | None = None
    min_vertices: int | None = None
    max_hops: int | None = None
    max_degree: int | Mapping[int, int] | None = None
    leaves: Iterable[int] = ()
    groups: Iterable[Iterable[int]] = ()
    constraints: Iterable[_constraints.Constraint] = ()
    names: Sequence[str] | None = None
    offset: float = 0
    summary: str = ""
    _origin: Origin | None = field(default=None, repr=False)


def instance(problem: Problem) -> _native.Instance:
    """The problem, checked."""
    prizes = _arrays.numbers("prizes", problem.prizes)
    count = len(prizes[1]) // 8
    edges = _arrays.pairs(problem.edges, count)
    costs = _arrays.numbers("costs", problem.costs, len(edges))
    vertex_costs = (False, b"")
    if problem.vertex_costs is not None:
        vertex_costs = _arrays.numbers("vertex_costs", problem.vertex_costs, count)

    def vertices(name: str, values: Iterable[int]) -> list[int]:
        return _vertices(name, values, count)

    roots = None if problem.tree_roots is None else vertices("tree_roots", problem.tree_roots)
    if problem.tree_cost is None and roots is not None:
        raise ValueError("tree_roots needs a tree_cost, which may be 0")
    forest = None if problem.tree_cost is None else (float(problem.tree_cost), roots)
    sides = (vertices("required", problem.required), vertices("excluded", problem.excluded))
    hubs = (float(problem.hub_penalty), float(problem.hub_edge_penalty))
    objective = (bool(problem.maximise), float(problem.offset), hubs)
    limits = _limits(problem, count, len(edges))
    stakes = (prizes, vertex_costs)
    return _native.Instance(edges.tobytes(), costs, stakes, sides, forest, objective, limits)


def _vertices(name: str, values: Iterable[int], count: int) -> list[int]:
    listed = list(values)
    return [*map(int, _arrays.indices(name, listed, count).ravel())] if listed else []


def _whole(name: str, value: Any) -> int | None:
    if value is None:
        return None
    if not (isinstance(value, numbers.Real) and float(value).is_integer() and float(value) >= 0):
        raise ValueError(f"{name} must be a whole number from 0 up, not {value!r}")
    return min(int(float(value)), 2**31)


def _limits(problem: Problem, count: int, edge_count: int) -> dict[str, Any]:
    """The root, the directions, the objective and the limits, checked."""
    directed = np.asarray(problem.directed)
    if directed.shape not in ((), (edge_count,)) or not np.isin(directed, (0, 1)).all():
        raise ValueError(f"directed must be True, False, or {edge_count} of those")
    usual = None if isinstance(problem.max_degree, Mapping) else problem.max_degree
    own = problem.max_degree if isinstance(problem.max_degree, Mapping) else {}
    degrees = [_whole(f"max_degree[{v}]", most) for v, most in own.items()]
    groups = [_vertices(f"groups[{i}]", group, count) for i, group in enumerate(problem.groups)]
    if [] in groups:
        raise ValueError(f"groups[{groups.index([])}] is empty")
    counts = ("max_vertices", "min_vertices", "max_hops")
    return {name: _whole(name, getattr(problem, name)) for name in counts} | dict(
        root=None if problem.root is None else int(_arrays.indices("root", problem.root, count)),
        one_way=np.flatnonzero(np.broadcast_to(directed, edge_count)).tolist(),
        objective=problem.objective,
        max_cost=problem.max_cost,
        min_prize=problem.min_prize,
        max_degree=_whole("max_degree", usual),
        degrees=[*zip(_vertices("max_degree", own, count), degrees, strict=True)],
        leaves=_vertices("leaves", problem.leaves, count),
        groups=groups,
        constraints=[*map(_constraints.declaration, problem.constraints)],
    )


def labels(problem: Problem) -> tuple[list[str] | None, str | None, list[str]]:
    """The names, by default the indices; and the origin and warnings, unless the edges changed."""
    count, origin = np.size(problem.prizes), problem._origin
    if origin and origin.edges != zlib.crc32(_arrays.pairs(problem.edges, count).tobytes()):
        origin = None
    names = [*map(str, range(count) if problem.names is None else problem.names)]
    if len(names) != count:
        raise ValueError(f"names must have {count} elements, not {len(names)}")
    if origin is None:
        return names, None, []
    # An STP file keeps its own numbers.
    return None if problem.names is None else names, origin.stored, origin.warnings


def _plain(value: Any) -> Any:
    """An option's value that JSON has no type for."""
    if isinstance(value, np.generic):
        return value.item()
    return list(value) if isinstance(value, Iterable) else str(value)


def _paths(files: Path | Iterable[Path] | None) -> list[Path]:
    if files is None:
        return []
    return [files] if isinstance(files, str | os.PathLike) else list(files)


def _read(layers: dict[str, Any], lists: list[list[Path]], options: list[tuple[str, str]]) -> Any:
    """In messages, a GeoDataFrame is called by its key."""
    frames = {key: own for key, own in layers.items() if _frames.is_frame(own)}
    if not frames:
        return _native.read([*layers.values()], lists, options)
    with tempfile.TemporaryDirectory() as folder:
        files = {key: _frames.write(own, os.path.join(folder, key)) for key, own in frames.items()}

        def plain(message: str) -> str:
            return re.sub(re.escape(folder + os.sep) + r"([a-z]+)(:1\b)?", r"\1", message)

        try:
            fields = _native.read([*(layers | files).values()], lists, options)
        except ValueError as error:
            raise ValueError(plain(str(error))) from None
    return fields | dict(
        summary=plain(fields["summary"]), warnings=[*map(plain, fields["warnings"])]
    )


def read(
    path: "Path | geopandas.GeoDataFrame",
    prizes: "Path | geopandas.GeoDataFrame | None" = None,
    *,
    plants: "Path | geopandas.GeoDataFrame | None" = None,
    require_file: Path | Iterable[Path] | None = None,
    exclude_file: Path | Iterable[Path] | None = None,
    tree_root_file: Path | Iterable[Path] | None = None,
    **options: Any,
) -> Problem:
    """Reads a network in any format that the command line does, and perhaps its prizes.

    Each of its flags for a problem is a keyword: `--convert-costs '1 - x'` is
    `convert_costs="1 - x"`, and `--root A --root B` is `root=["A", "B"]`. Vertex `k` of an STP file
    gets the index `k - 1`. Oddities such as loops give a warning.

    A map's streets, customers and plants may each be a GeoDataFrame. `plant` takes `(x, y)` and
    `(x, y, cost)`, and a Shapely point is a place for it, `root`, `require` and `tree_root`.

    Raises:
        ValueError: For bad or ambiguous input, with the keyword that settles it.
    """
    lists = [_paths(files) for files in (require_file, exclude_file, tree_root_file)]
    layers = dict(streets=path, prizes=prizes, plants=plants)
    for file in [*layers.values(), *(file for files in lists for file in files)]:
        if file is not None and not _frames.is_frame(file):
            os.stat(file)  # Its error has the file's name.
    for key, x in options.items():
        if isinstance(x, float) and not np.isfinite(x):
            raise ValueError(f"{key} must be finite, not {x}")
        options[key] = _frames.plants(x) if key == "plant" else _frames.place(x)
    given = [(key, json.dumps(x, default=_plain)) for key, x in options.items() if x is not None]
    fields = _read(layers, lists, given)
    for warning in fields["warnings"]:
        origin = "" if _frames.is_frame(path) else f"{os.fspath(path)}: "
        warnings.warn(origin + warning, stacklevel=2)
    costs, prize_values, vertex_costs = (
        np.frombuffer(fields[key], np.float64).copy() for key in ("costs", "prizes", "vertex_costs")
    )
    others = """root required excluded tree_cost tree_roots maximise names offset summary objective
        max_cost min_prize max_vertices min_vertices max_hops max_degree leaves groups""".split()
    directed = np.frombuffer(fields["directed"], np.bool_).copy()
    return Problem(
        np.frombuffer(fields["edges"], np.int64).reshape(-1, 2).copy(),
        costs,
        prize_values,
        vertex_costs=vertex_costs if vertex_costs.any() else None,
        directed=directed if directed.any() else False,
        _origin=Origin(fields["origin"], fields["warnings"], zlib.crc32(fields["edges"])),
        **{key: fields[key] for key in others},
    )
