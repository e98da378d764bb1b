"""Proofs that break just one rule, where random mutants nearly always break another too.

Each comes with a twin that keeps the rule, and is accepted.
"""

import gzip
from collections.abc import Iterator

from .mutations import TRUST, encode, give_up
from .samples import Sample

Files = tuple[bytes, bytes]
Edges = list[tuple[int, int, int]]
GIVE_UP = [*TRUST, 11, 9999, 0]


def files(sample: Sample, body: bytes) -> Files:
    edges = sum(line.startswith("E ") for line in sample.sections["Graph"])
    head = b"prizecut proof 2\n" + encode(sample.n, edges, 1)
    return sample.text().encode(), gzip.compress(head + body + b"\xff", mtime=0)


def graph(n: int, edges: Edges, *terminals: str) -> Sample:
    lines = [f"E {u + 1} {v + 1} {cost}" for u, v, cost in edges]
    return Sample(n, {"Graph": lines, "Terminals": list(terminals)})


def steps(edges: Edges, numbers: list[int], prize: int = 0) -> Files:
    """Steps on the vertices 0 to 5, of which 1 has the prize. The given tree joins 6 and 7."""
    sample = graph(8, [*edges, (6, 7, 999)], "T 7", "T 8", f"TP 2 {prize}")
    return files(sample, encode(2, 6, 0, 1, len(edges), 2000, 0, 1, 1, 999, *numbers) + give_up(1))


def directed_steps(numbers: list[int]) -> Files:
    """Steps on the path from the top, 3, through 0, 1 and 2. Its edges are 2, 0 and 1."""
    sample = graph(3, PATH, "Root 1", "T 2").add("Graph", "HopLimit 2")
    return files(sample, encode(1, 0, 2000, 0, 1, 1, 2, 0, *numbers) + give_up(1))


def tree(sample: Sample, numbers: list[int], cutoff: int = 0) -> Files:
    return files(sample, encode(*numbers, 2000, 0, 1, 1, cutoff) + give_up(min(cutoff, 1)))


PATH = [(0, 1, 2), (1, 2, 2)]
TRIANGLE = [(0, 1, 4), (1, 2, 2), (0, 2, 2)]
COSTLY = [(0, 1, 9), *TRIANGLE[1:]]


def heads() -> Iterator[tuple[str, Files, Files]]:
    sample = graph(3, TRIANGLE, "T 1")
    spanning = tree(sample, [3, 0, 0, 0, 2, 0, 0])
    yield "a required vertex is missing", spanning, tree(sample, [1, 1, 0])
    yield "the tree has a cycle", spanning, tree(sample, [3, 0, 0, 0, 3, 0, 0, 0])
    yield "the tree is not connected", spanning, tree(sample, [3, 0, 0, 0, 1, 0])
    sample = graph(3, TRIANGLE, "Root 1").add("Graph", "HopLimit 1")
    yield "the tree is too deep", tree(sample, [2, 0, 2]), tree(sample, [2, 0, 1])
    sample = graph(2, PATH[:1], "TP 2 1").add("NodeWeights", "NW 5", "NW 5")
    yield "the empty tree is cheap", tree(sample, [1, 0, 0], 1), tree(sample, [1, 0, 0], 2)


def edits() -> Iterator[tuple[str, Files, Files]]:
    replace = [*TRUST, 4, 1, 1, 0]
    yield "a pair is one edge", steps(PATH, [*replace, 1]), steps(PATH, [*replace, 0])
    yield "a new cost is negative", steps(PATH, [*replace, 1], 4), steps(PATH, [*replace, 1], 5)
    leaf = [4, 1, 0, 0]
    yield "a proper vertex is replaced", steps(PATH[:1], leaf, 2), steps(PATH[:1], leaf, 3)

    # Delete the edge 0 by an Exchange with just that edge for R.
    delete, exchange, around = [3, 0], [2, 1, 0], [0, 2, 2, 1]
    detour = [*exchange, 0, 1, *around]
    good = steps(TRIANGLE, delete + detour)
    yield "a tie is not broken", good, steps(TRIANGLE, [*delete, *exchange, 0, 1, 0, 1, 0])
    yield "two pieces are left", good, steps(TRIANGLE, [*delete, *exchange, 0, 0])
    yield "D is not in the stem", good, steps(TRIANGLE, [*delete, *exchange, 1, 5, 1, *around])
    yield "a walk unites nothing", good, steps(COSTLY, [*delete, *exchange, 0, 2, *around, *around])
    split = [*delete, 1, 1, *detour, 1, 2, *detour]
    yield "a cycle's case is not 0", steps(COSTLY, [*split, 0]), steps(COSTLY, [*split, 1])

    there_and_back = [6, 1, 2, 1, 2, 0, 0, 1, 1, 0]
    fix = [*TRUST, 6, 0]
    good = steps(PATH, [*fix, 6, 1, 1, 1, 1, 0], 9)
    yield "a walk has a prize twice", good, steps(PATH, fix + there_and_back, 9)
    good = steps(PATH, [*fix, 5, 0, 0, 0, 1, 0])
    yield "a walk returns", good, steps(PATH, [*fix, 5, 0, 0, 0, 2, 0, 0])
    good = steps(PATH, [7, 2, 6, 7, 0, 0])
    yield "a root is listed twice", good, steps(PATH, [7, 3, 6, 7, 6, 0, 0])
    yield "D is too large", steps(PATH, [14, 2, 64, 0]), steps(PATH, [14, 2, 65, 0])
    yield "a name is empty", steps(PATH, [10, 1, 120, 3, 0]), steps(PATH, [10, 0, 3, 0])


def parts() -> Iterator[tuple[str, Files, Files]]:
    # The part is the triangle. Its vertex 1 is inner, and 0 and 2 are gates.
    edges = [*TRIANGLE, (0, 3, 1), (2, 3, 1)]
    fix_0, fix_2, part = [*TRUST, 6, 0], [*TRUST, 6, 2], [17, 3, 0, 0, 0]

    def sets(together: list[int], apart: list[int]) -> list[int]:
        return [*part, *together, *GIVE_UP, *apart, *GIVE_UP, 0]

    good = steps(edges, fix_0 + fix_2 + sets([0], [1, 2]))
    yield "a gate is not fixed", good, steps(edges, fix_0 + sets([0], [1, 2]))
    yield "a set has a loop", good, steps(edges, fix_0 + fix_2 + sets([1, 2], [1, 2]))
    yield "a set does not connect", good, steps(edges, fix_0 + fix_2 + sets([0], [0]))
    lone = [17, 1, 2, 0, *GIVE_UP, 1, 0, *GIVE_UP, 0]
    yield "no vertex is inner", good, steps(edges, fix_0 + fix_2 + lone)


def directions() -> Iterator[tuple[str, Files, Files]]:
    good = directed_steps([6, 0, 0, 7, 1, 3, 0, 0])
    yield "a directed Delete", good, directed_steps([3, 1, 2, 1, 1, 1, 2, 0])
    yield "a directed walk", good, directed_steps([6, 0, 1, 0, 0])
    yield "a directed dual has many roots", good, directed_steps([7, 3, 3, 0, 1, 0, 0])
    yield "a directed Programme", good, directed_steps([15, 0, 0, 0])
    yield "a directed Part", good, directed_steps([17, 1, 1, 0, *GIVE_UP, 0])


def forgeries() -> list[tuple[str, Files, Files]]:
    """The name of each, its twin, and the forgery."""
    return [*heads(), *edits(), *parts(), *directions()]
