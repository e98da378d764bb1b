"""The items of which an unpacked proof is made."""

from collections.abc import Container
from contextlib import AbstractContextManager

from .errors import Rejected, require
from .graph import Graph
from .log import Log


class Stream:
    def __init__(self, data: bytes, log: Log) -> None:
        self.data = data
        self.log = log
        self.position = 0
        self.end = len(data)
        first_line = self.raw(len(b"prizecut proof 2\n"))
        require(first_line in (b"prizecut proof 1\n", b"prizecut proof 2\n"), "not a proof")
        self.format = int(first_line[-2:])

    def span(self, label: str, start: int | None = None) -> AbstractContextManager[None]:
        return self.log.span(label, self, start)

    def raw(self, count: int) -> bytes:
        require(self.position + count <= self.end, "the bytes end too soon")
        self.position += count
        return self.data[self.position - count : self.position]

    def number(self) -> int:
        number = 0
        for shift in range(0, 63, 7):
            (byte,) = self.raw(1)
            number |= (byte & 127) << shift
            if byte < 128:
                return number
        raise Rejected("a number has more than nine bytes")

    def small(self, most: int = 2**31 - 1) -> int:
        number = self.number()
        require(number <= most, f"{number} exceeds {most}")
        return number

    def items(self, most: int = 2**31 - 1) -> range:
        """Reads the length of a list, to go through its items."""
        return range(self.small(most))

    def place(self) -> int:
        return self.small(4000) - 2000

    def index(self, existing: Container[int]) -> int:
        index = self.small()
        require(index in existing, f"the index {index} does not exist")
        return index

    def indices(self, existing: Container[int]) -> list[int]:
        """A set, in ascending order."""
        indices: list[int] = []
        for _ in self.items():
            indices.append(self.small() + (indices[-1] + 1 if indices else 0))
            require(indices[-1] in existing, f"the index {indices[-1]} does not exist")
        return indices

    def vertex(self, graph: Graph) -> int:
        return self.index(graph.prize)

    def edge(self, graph: Graph) -> int:
        return self.index(graph.ends)

    def arc(self, graph: Graph) -> int:
        return self.index(graph.arc_cost)

    def vertices(self, graph: Graph) -> list[int]:
        return self.indices(graph.prize)

    def edges(self, graph: Graph) -> list[int]:
        return self.indices(graph.ends)

    def arcs(self, graph: Graph) -> list[int]:
        return self.indices(graph.arc_cost)
