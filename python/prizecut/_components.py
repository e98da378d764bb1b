"""Classes that the solver calls as reduction tests, primal heuristics and branching rules."""

import ctypes
import inspect
import operator
import re
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from . import _native
from ._parameters import Parameter
from ._views import Context, Graph, Integers, ids


class Component(ABC):
    """What the kinds of component share.

    The first paragraph of the class's docstring is its description. Each thread of each solve
    makes an instance, whose parameters are set before `__init__` is called without arguments.

    Attributes:
        name: Its name in pipelines. By default `MyTest` is called "my-test".
        arcs: Whether it is also valid in a directed graph. If not, it is left out there.
        limits: Whether it is also valid under limits and constraints, whatever they are.
    """

    name: ClassVar[str]
    arcs: ClassVar[bool] = False
    limits: ClassVar[bool] = False
    _kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__.strip("_"))
            cls.name = words.lower()

    @abstractmethod
    def _answer(self, graph: Graph, context: Context) -> Any:
        """The answer of its method, as the native module takes it."""


class ReductionTest(Component):
    """Makes a graph smaller.

    If the graph has a tree below its cutoff, it must still have one of the least such cost
    afterwards. `check` tries that on thousands of small graphs.

    Attributes:
        timing: When it runs: "eager" after every change, "round" once in each round, "dual" after
            each bound, or "stalled" when nothing else makes progress.
    """

    timing: ClassVar[str] = "round"
    _kind = "reduction"

    @abstractmethod
    def reduce(self, graph: Graph, context: Context) -> None:
        """Applies the test wherever it can."""

    def _answer(self, graph: Graph, context: Context) -> None:
        self.reduce(graph, context)


class PrimalHeuristic(Component):
    """Finds trees. It cannot make a result wrong.

    Attributes:
        role: When it runs: "construct" after each bound, "improve" on the trees of others,
            "intensify" when the reductions have stalled, or "persevere" in turns with the search.
    """

    role: ClassVar[str] = "construct"
    _kind = "heuristic"

    @abstractmethod
    def find(self, graph: Graph, start: Integers | None, context: Context) -> ArrayLike | None:
        """Some vertices. The solver adds the fixed ones, spans them, and prunes what does not pay.

        `start` has the vertices of a tree, if the role is "improve".
        """

    def _answer(self, graph: Graph, context: Context) -> list[int] | None:
        found = self.find(graph, graph._array("start"), context)
        return None if found is None else ids("what `find` returns", found)


class BranchingRule(Component):
    """Chooses the vertex that one child fixes and the other deletes. Any free vertex is right."""

    _kind = "branching"

    @abstractmethod
    def branch(self, graph: Graph, context: Context) -> int | tuple[int, bool] | None:
        """The vertex, perhaps with whether the child that fixes it goes first, as by default.

        With None, or a vertex that is not free, the solver takes one of the highest degree.
        """

    def _answer(self, graph: Graph, context: Context) -> tuple[int, bool] | None:
        choice = self.branch(graph, context)
        if isinstance(choice, tuple):
            return operator.index(choice[0]), bool(choice[1])
        return None if choice is None else (operator.index(choice), True)


def declaration(cls: type[Component]) -> dict[str, Any]:
    """What the native module needs to know of a class, checked."""
    if not (isinstance(cls, type) and issubclass(cls, Component)):
        kinds = "ReductionTest, PrimalHeuristic or BranchingRule"
        raise TypeError(f"{cls!r} is no subclass of {kinds}; give the class, not an instance")
    if inspect.isabstract(cls):
        raise TypeError(f"{cls.__name__} lacks the method {min(cls.__abstractmethods__)}")
    parameters = dict(inspect.getmembers(cls, lambda own: isinstance(own, Parameter)))
    for name in [cls.name, *parameters]:
        if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_-]*", name):
            raise ValueError(f"{name!r} must be of ASCII letters, digits, `-` and `_`")

    def make(values: list[Any]) -> Callable[[_native.Call], Any]:
        instance = cls.__new__(cls)
        for (name, own), value in zip(parameters.items(), values, strict=True):
            setattr(instance, name, own.convert(value))
        cls.__init__(instance)

        def answer(call: _native.Call) -> Any:
            arrays: dict[str, Any] = {}
            return instance._answer(Graph(call, arrays), Context(call, arrays))

        return answer

    return dict(
        kind=cls._kind,
        name=cls.name,
        description=" ".join((cls.__doc__ or "").strip().split("\n\n")[0].split()),
        when=getattr(cls, "timing" if cls._kind == "reduction" else "role", ""),
        arcs=cls.arcs,
        limits=cls.limits,
        parameters=[
            dict(name=name, description=own.description, values=own.values)
            for name, own in parameters.items()
        ],
        make=make,
    )


def interrupt() -> None:
    """Raises KeyboardInterrupt in the threads that the solver has sent into Python code."""
    for thread, top in sys._current_frames().items():
        *_, (outermost, _) = traceback.walk_stack(top)
        if outermost.f_globals.get("__name__") in (__name__, f"{__package__}._constraints"):
            ident, kind = ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, kind)
