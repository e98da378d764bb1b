"""Small random instances, each with the solver's options that suit it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations
from random import Random

Pairs = list[tuple[int, int]]


@dataclass
class Sample:
    """The lines of each section of an STP file but for `Nodes`, and the flags of the problem."""

    n: int
    sections: dict[str, list[str]]
    flags: list[str] = field(default_factory=list)

    def text(self) -> str:
        sections = self.sections | {"Graph": [f"Nodes {self.n}", *self.sections["Graph"]]}
        parts = [[f"SECTION {name}", *lines, "END"] for name, lines in sections.items()]
        return "".join(f"{line}\n" for part in parts for line in part) + "EOF\n"

    def add(self, section: str, *lines: str) -> "Sample":
        self.sections.setdefault(section, []).extend(lines)
        return self


def grid(width: int, height: int) -> Pairs:
    n = width * height
    across = [(v, v + 1) for v in range(1, n + 1) if v % width]
    return across + [(v, v + width) for v in range(1, n - width + 1)]


def sparse(rng: Random, n: int, m: int) -> Pairs:
    """A connected graph, perhaps with loops and parallel edges."""
    tree = [(rng.randint(1, v - 1), v) for v in range(2, n + 1)]
    return tree + [(rng.randint(1, n), rng.randint(1, n)) for _ in range(m - len(tree))]


def some_graph(rng: Random) -> Pairs:
    if rng.random() < 0.5:
        return grid(rng.randint(3, 6), rng.randint(3, 5))
    n = rng.randint(8, 24)
    return sparse(rng, n, 2 * n)


def with_values(
    rng: Random, pairs: Pairs, cost: Callable[[], object], prize: Callable[[], object]
) -> Sample:
    n = max(map(max, pairs))
    edges = [f"E {u} {v} {cost()}" for u, v in pairs]
    prizes = [f"TP {v} {prize()}" for v in range(1, n + 1) if rng.random() < 0.45]
    return Sample(n, {"Graph": edges, "Terminals": prizes})


def plain(rng: Random) -> Sample:
    least = rng.choice([0, 1, 4])
    return with_values(
        rng, some_graph(rng), lambda: rng.randint(least, 9), lambda: rng.randint(1, 25)
    )


def rooted(rng: Random) -> Sample:
    sample = plain(rng)
    required = rng.sample(range(2, sample.n + 1), rng.randint(0, 3))
    return sample.add("Terminals", "RootP 1", *(f"T {v}" for v in required))


def steiner(rng: Random) -> Sample:
    sample = plain(rng)
    required = rng.sample(range(1, sample.n + 1), sample.n // 3)
    sample.sections["Terminals"] = [f"T {v}" for v in required]
    return sample


def node_weights(rng: Random) -> Sample:
    sample = with_values(
        rng, some_graph(rng), lambda: rng.randint(1, 9), lambda: rng.randint(-8, 35)
    )
    sample.add("NodeWeights", *(f"NW {rng.randint(0, 6)}" for _ in range(sample.n)))
    return sample.add("Presolve", f"Fixed {rng.randint(0, 50) / 4}")


def maximising(rng: Random) -> Sample:
    pairs = some_graph(rng)
    n = max(map(max, pairs))
    weights = [f"T {v} {rng.randint(-120, 80) / 10}" for v in range(1, n + 1)]
    return Sample(n, {"Graph": [f"E {u} {v}" for u, v in pairs], "Terminals": weights})


def decimals(rng: Random) -> Sample:
    """Values with more digits than the solver keeps, and so few of them that optima tie."""
    costs = [f"{rng.randint(1, 3)}.{rng.randrange(10**17):017}" for _ in range(2)]
    prize = f"{rng.randint(4, 9)}.{rng.randrange(10**17):017}"
    return with_values(rng, grid(4, rng.randint(3, 4)), lambda: rng.choice(costs), lambda: prize)


def one_way(rng: Random) -> Sample:
    sample = plain(rng)
    lines = sample.sections["Graph"]
    for i, line in enumerate(lines):
        rest = line.removeprefix("E ")
        lines[i] = rng.choice([line, f"A {rest}", f"AA {rest} {rng.randint(1, 12)}"])
    return sample.add("Terminals", "Root 1")


def budget(rng: Random) -> Sample:
    sample = plain(rng).add("Graph", f"Budget {rng.randint(10, 40)}")
    if rng.random() < 0.5:
        prizes = sample.sections.pop("Terminals")
        sample.add("ProfitableVertices", *(line.replace("TP", "PV") for line in prizes))
    return sample.add("Graph", "Root 1")


def tight_budget(rng: Random) -> Sample:
    """Every vertex is worth having, so the search must also choose among arcs."""
    sample = with_values(rng, grid(3, 3), lambda: rng.randint(5, 9), lambda: 0)
    sample.sections["Terminals"] = [f"TP {v} {rng.randint(20, 30)}" for v in range(1, 10)]
    return sample.add("Graph", f"Budget {rng.randint(25, 45)}", "Root 1")


def hops(rng: Random) -> Sample:
    return plain(rng).add("Graph", f"HopLimit {rng.randint(2, 4)}", "Root 1")


def limited(rng: Random) -> Sample:
    sample = plain(rng).add("Terminals", "Root 1")
    limits = [("--max-vertices", 6), ("--min-vertices", sample.n - 2), ("--max-degree", 2)]
    sample.flags = [str(word) for word in rng.choice(limits)]
    return sample


def few_vertices(rng: Random) -> Sample:
    sample = plain(rng)
    sample.flags = ["--max-vertices", str(rng.randint(3, 7))]
    return sample


def apart(rng: Random) -> Sample:
    sample = plain(rng)
    sample.n += 1
    return sample.add("Terminals", "T 1", f"T {sample.n}")


def out_of_reach(rng: Random) -> Sample:
    """The far corner is required, and the directions or limits let no tree have it."""
    sample = with_values(rng, grid(4, 3), lambda: rng.randint(3, 9), lambda: rng.randint(1, 25))
    sample.n += 1
    obstacle = rng.choice([["A 13 12 1"], ["E 12 13 1", "HopLimit 5"], ["E 12 13 1", "Budget 15"]])
    return sample.add("Graph", *obstacle).add("Terminals", "Root 1", "T 13")


def hypercube(rng: Random) -> Sample:
    """Its even vertices are terminals. Such graphs need derived rows or a search."""
    dimension = rng.choice([4, 5])
    n = 2**dimension
    pairs = [(u, v) for u, v in combinations(range(n), 2) if (u ^ v).bit_count() == 1]
    line = rng.choice(["T {}", "TP {} 2", "TP {} 3"])
    terminals = [line.format(v + 1) for v in range(n) if v.bit_count() % 2 == 0]
    return Sample(n, {"Graph": [f"E {u + 1} {v + 1} 1" for u, v in pairs], "Terminals": terminals})


def covering(rng: Random) -> Sample:
    """A root, sets, and terminals in two or three of those. The relaxation has a gap."""
    sets, members, size = rng.randint(7, 10), rng.randint(14, 22), rng.choice([2, 3])
    n = 1 + sets + members
    edges = [f"E 1 {v} 1" for v in range(2, sets + 2)]
    for t in range(sets + 2, n + 1):
        edges += [f"E {v} {t} 1" for v in rng.sample(range(2, sets + 2), size)]
    terminals = [f"T {t}" for t in range(sets + 2, n + 1)]
    return Sample(n, {"Graph": edges, "Terminals": ["Root 1", *terminals]})


def blocks(rng: Random) -> Sample:
    """Small graphs, each of which shares one vertex or two required ones with the earlier."""
    pairs, n = grid(3, 3), 9
    required: set[int] = set()
    for _ in range(3):
        gates = rng.sample(range(1, n + 1), rng.choice([1, 2]))
        new = list(range(n + 1, n + 7 - len(gates)))
        names = [0, gates[0], *new, *gates[1:]]
        pairs += [(names[u], names[v]) for u, v in grid(3, 2)]
        n += len(new)
        if len(gates) == 2 and rng.random() < 0.7:
            required.update(gates)
    sample = with_values(rng, pairs, lambda: rng.randint(2, 9), lambda: rng.randint(1, 25))
    return sample.add("Terminals", *(f"T {v}" for v in sorted(required)))
