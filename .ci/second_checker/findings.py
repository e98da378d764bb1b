"""The unused and needed edges that Programme, Bridge and Part find."""

from dataclasses import dataclass, field

from .branch import Branch
from .errors import require
from .stream import Stream


@dataclass
class Findings:
    unused: set[int] = field(default_factory=set)
    needed: set[int] = field(default_factory=set)

    def apply(self, stream: Stream, branch: Branch) -> None:
        graph = branch.graph
        for e in self.unused:
            graph.delete_edge(e)
        for _ in stream.items():
            start = stream.position
            v, number = stream.vertex(graph), stream.small()
            with stream.span("finding: contract" if number else "finding: fix", start):
                needed_at_v = self.needed.intersection(graph.at[v].values())
                if number == 0:
                    require(bool(needed_at_v), f"the vertex {v} has no needed edge")
                    graph.fix(v)
                else:
                    require(number - 1 in needed_at_v, f"no needed edge {number - 1} is at {v}")
                    branch.contract(number - 1, v)
