"""The sections of an STP file."""

from collections.abc import Iterator
from fractions import Fraction

from . import text
from .errors import BadInstance, expect
from .instance import ZERO, Edge, Instance, Limit

READ = {"graph", "terminals", "profitablevertices", "nodeweights", "presolve", "rows"}
QUIET = {"comment", "comments", "coordinates", "drawing", "tree"}
REFUSED = {
    "a",
    "aa",
    "arcs",
    "budget",
    "groups",
    "hoplimit",
    "limits",
    "maximumdegrees",
    "obstacles",
}


def read_instance(data: bytes) -> Instance:
    contents = text.decode(data)
    reader = Reader(most_vertices=min(2**29, 10**6 + 2 * len(contents.encode())))
    lines = text.lines(contents)
    for first, *rest in lines:
        keyword = text.name(first)
        if keyword == "eof":
            break
        if keyword == "section" and rest:
            reader.section(rest[0], lines)
        else:
            expect(keyword in ("33d32945", "stp"), f"{first} is outside any section")
    return reader.finish()


class Reader:
    def __init__(self, most_vertices: int) -> None:
        self.most_vertices = most_vertices
        self.sections: set[str] = set()
        self.skipped: list[str] = []
        self.n: int | None = None
        self.counts: dict[str, int] = {}
        self.edges: list[Edge] = []
        self.edge_lines = 0
        self.lacks_cost = False
        self.required: set[int] = set()
        self.roots: set[int] = set()
        self.prizes: dict[int, Fraction] = {}
        self.prize_keywords: set[str] = set()
        self.weights: list[Fraction] = []
        self.constant: Fraction | None = None
        self.budget: Fraction | None = None
        self.hops: int | None = None
        self.rows: list[Limit] = []

    def section(self, title: str, lines: Iterator[list[str]]) -> None:
        section = text.name(title)
        expect(section not in REFUSED, f"the section {title} is not supported")
        expect(section not in self.sections, f"the section {title} comes twice")
        if section in READ:
            self.sections.add(section)
        elif section not in QUIET:
            self.skipped.append(title)
        for first, *rest in lines:
            keyword = text.name(first, beyond_ascii=section not in READ)
            if keyword == "end":
                return
            expect(keyword not in ("section", "eof"), f"{first} is inside a section")
            expect(keyword != "hoplimit" or section == "graph", "HopLimit is outside Graph")
            if section in READ:
                self.line(section, keyword, rest)
        raise BadInstance(f"the section {title} has no end")

    def line(self, section: str, keyword: str, words: list[str]) -> None:
        match section, keyword, words:
            case "graph", "nodes", [n] if self.n is None:
                self.n = text.whole(n)
                expect(self.n <= self.most_vertices, "too many vertices")
            case "graph", "edges" | "arcs", [m]:
                self.counts[keyword] = text.whole(m)
            case "graph", "e", [u, v]:
                self.lacks_cost = True
                self.edge_line(u, v, "0", one_way=False)
            case "graph", "e" | "a", [u, v, cost]:
                self.edge_line(u, v, cost, one_way=keyword == "a")
            case "graph", "a" | "aa", [u, v, cost, back]:
                self.edge_line(u, v, cost, one_way=True, back=back)
            case "graph", "aa", [u, v, cost]:
                self.edge_line(u, v, cost, one_way=True, back=cost)
            case "graph", "budget", [most] if self.budget is None:
                self.budget = text.value(most)
            case "graph", "hoplimit", [h] if self.hops is None:
                self.hops = text.whole(h)
            case "graph", "optimal", [value]:
                text.value(value)
            case ("graph", "root", [v]) | ("terminals", "root" | "rootp", [v]):
                self.required.add(self.vertex(v))
                self.roots.add(self.vertex(v))
            case "terminals", "t", [v]:
                self.required.add(self.vertex(v))
            case ("terminals", "t" | "tp", [v, prize]) | ("profitablevertices", "pv", [v, prize]):
                self.prizes[self.vertex(v)] = text.value(prize)
                self.prize_keywords.add(keyword)
            case "terminals" | "profitablevertices", _, [k] if keyword == section:
                text.whole(k)
            case "nodeweights", "nw", [weight] if self.n is not None:
                self.weights.append(text.cost(weight))
            case "presolve", "fixed", [constant] if self.constant is None:
                self.constant = text.value(constant)
            case "presolve", _, _ if keyword != "fixed":
                pass
            case "rows", "r", [most, *rest] if len(rest) % 2 == 0:
                pairs = zip(map(self.edge, rest[::2]), map(text.value, rest[1::2]), strict=True)
                self.rows.append(Limit(list(pairs), text.value(most)))
            case _:
                raise BadInstance(f"unexpected in {section}: {' '.join([keyword, *words])}")

    def vertex(self, word: str) -> int:
        expect(1 <= text.whole(word) <= (self.n or 0), f"there is no vertex {word}")
        return text.whole(word) - 1

    def edge(self, word: str) -> int:
        expect(1 <= text.whole(word) <= len(self.edges), f"there is no edge {word}")
        return text.whole(word) - 1

    def edge_line(self, u: str, v: str, cost: str, one_way: bool, back: str | None = None) -> None:
        self.edge_lines += 1
        self.edges.append(Edge(self.vertex(u), self.vertex(v), text.cost(cost), one_way))
        if back is not None:
            self.edges.append(Edge(self.vertex(v), self.vertex(u), text.cost(back), one_way))

    def finish(self) -> Instance:
        if self.n is None:
            raise BadInstance("Nodes is missing")
        profitable = "profitablevertices" in self.sections
        weighted = "nodeweights" in self.sections
        maximises = "t" in self.prize_keywords
        expect(profitable or "terminals" in self.sections, "Terminals is missing")
        expect(len(self.edges) <= 2**29, "too many edges")
        if self.counts:
            stated = sum(self.counts.values())
            expect(stated in (len(self.edges), self.edge_lines), "the count of edges is wrong")
        expect(not maximises or self.prize_keywords == {"t"}, "T v prize is mixed with TP")
        expect(maximises or not self.lacks_cost, "an edge has no cost")
        expect(not weighted or len(self.weights) == self.n, "not one NW for each vertex")

        rows = list(self.rows)
        if rows:
            directions = [ends for edge in self.edges for ends in edge.directions()]
            expect(len(set(directions)) == len(directions), "Rows with parallel edges")
        if self.budget is not None:
            expect(not self.weights and not maximises, "Budget with NW or T v prize")
            rows.append(Limit([(e, edge.cost) for e, edge in enumerate(self.edges)], self.budget))
        directed = bool(rows) or self.hops is not None or any(e.one_way for e in self.edges)
        expect(not directed or len(self.roots) == 1, "a directed instance needs exactly one root")
        free_edges = profitable and self.budget is not None
        return Instance(
            n=self.n,
            edges=self.edges,
            prizes=[self.prizes.get(v, ZERO) for v in range(self.n)],
            weights=self.weights if weighted else [ZERO] * self.n,
            required=self.required,
            constant=ZERO if free_edges else self.constant or ZERO,
            maximises=maximises or free_edges,
            free_edges=free_edges,
            root=min(self.roots) if directed else None,
            hops=self.hops,
            rows=rows,
            skipped=self.skipped,
        )
