"""Learns to branch: logs strong branching, trains a small model on it, and branches by that.

python branching.py train model.pkl
python branching.py experiment run study.toml --out study
"""

import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import prizecut

Table = NDArray[np.float64]


def features(graph: prizecut.Graph, context: prizecut.Context) -> Table:
    """A row for each free vertex. None depends on the unit of the costs."""
    edges, slots = graph.edges, len(graph.prizes)
    ends, typical = graph.ends[edges], graph.costs[edges].mean() + 1
    in_tree = np.isin(np.arange(slots), context.recent_tree)
    is_fixed = graph.prizes == prizecut.INFINITE

    def around(by_arc: NDArray[np.bool_]) -> Table:
        return np.bincount(ends.ravel(), by_arc.ravel(), slots).astype(np.float64)

    dual = context.dual
    tight = dual.arcs[edges] == 0 if dual else np.zeros(ends.shape, bool)
    columns = [
        graph.degrees,
        graph.prizes / typical,
        in_tree,
        around(tight),
        around(tight[:, ::-1]),
    ]
    columns += [around(own[ends[:, ::-1]]) for own in (in_tree, is_fixed)]
    return np.column_stack(columns)[graph.free]


class Teacher(prizecut.BranchingRule):
    """Strong branching, which logs what each candidate has gained."""

    candidates = prizecut.parameter(12, "How many vertices are probed.", between=(1, 1000))
    log = prizecut.parameter("strong.csv", "The table to which it appends features and gains.")

    def branch(self, graph: prizecut.Graph, context: prizecut.Context) -> int | None:
        if context.is_subproblem or len(graph.free) < 2:
            return None
        chosen = context.rng().permutation(len(graph.free))[: self.candidates]
        gap = graph.cutoff - context.lower_bound
        gains = (context.probe(graph.free[chosen]) - context.lower_bound) / gap
        scores = np.log(gains.clip(1e-2, 1)).sum(axis=1)
        with open(self.log, "a") as log:
            rows = np.column_stack([features(graph, context)[chosen], scores - scores.mean()])
            np.savetxt(log, rows, delimiter=",")
        return int(graph.free[chosen[scores.argmax()]])


class Learned(prizecut.BranchingRule):
    """Branches where a model expects strong branching to."""

    model = prizecut.file("A pickled scikit-learn regressor. Loading runs it, so it must be yours.")

    def __init__(self) -> None:
        if self.model is None:
            raise ValueError("set components.learned.model")
        self.regressor = pickle.loads(self.model.read_bytes())

    def branch(self, graph: prizecut.Graph, context: prizecut.Context) -> int | None:
        if not len(graph.free):
            return None
        return int(graph.free[self.regressor.predict(features(graph, context)).argmax()])


def hypercube(dimension: int, rng: np.random.Generator) -> prizecut.Problem:
    """Nearly equal costs, and a prize on every second vertex: small, and yet it needs a search."""
    count = 1 << dimension
    edges = [(v, v | 1 << i) for v in range(count) for i in range(dimension) if not v >> i & 1]
    prizes = [v.bit_count() % 2 * rng.integers(50, 251) for v in range(count)]
    return prizecut.Problem(edges, rng.integers(100, 111, len(edges)), prizes)


def train(model: Path) -> None:
    # Importing it takes a second, which the other commands are spared.
    from sklearn.tree import DecisionTreeRegressor

    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "strong.csv")
        settings = {"components.teacher.log": log}
        config = prizecut.Pipeline("dual-ascent", components=[Teacher], settings=settings)
        prizecut.solve_many([hypercube(6, rng) for _ in range(3)], config=config, threads=1)
        rows = np.loadtxt(log, delimiter=",")
    regressor = DecisionTreeRegressor(min_samples_leaf=20, random_state=0)
    model.write_bytes(pickle.dumps(regressor.fit(rows[:, :-1], rows[:, -1])))
    print(f"trained on {len(rows)} candidates")


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[1] == "train":
        train(Path(sys.argv[2]))
    else:
        prizecut.main([Teacher, Learned])
