import dataclasses
import importlib.metadata
import itertools
import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import prizecut
from prizecut.compat import NotProvedWarning, pcst_fast

REPOSITORY = Path(__file__).parents[2]
EDGES, COSTS, PRIZES = [[0, 1], [2, 1], [2, 3], [1, 0]], [5, 1, 9, 2], [4, 0, 6, 3]


def random_problem(seed):
    rng = np.random.default_rng(seed)
    count, size = rng.integers(1, 7), rng.integers(0, 12)
    costs = rng.random(size) * rng.integers(0, 3, size)
    return rng.integers(0, count, (size, 2)), costs, rng.random(count) * rng.integers(0, 4, count)


def brute_force(edges, costs, prizes, root):
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(len(prizes)))
    graph.add_weighted_edges_from((u, v, cost) for (u, v), cost in zip(edges, costs, strict=True))
    values = [prizes.sum()] if root < 0 else []
    for size in range(1, len(prizes) + 1):
        for chosen in itertools.combinations(graph, size):
            part = graph.subgraph(chosen)
            if (root < 0 or root in chosen) and nx.is_connected(part):
                tree = nx.minimum_spanning_tree(part).size("weight")
                values.append(tree + prizes.sum() - prizes[list(chosen)].sum())
    return min(values)


@pytest.mark.parametrize("root", [-1, 0])
def test_the_compatible_call_returns_an_optimal_tree(root):
    for seed in range(100):
        edges, costs, prizes = random_problem(seed)
        vertices, chosen = pcst_fast(edges, prizes, costs, root, 1, "gw", 0)
        assert set(edges[chosen].ravel()) <= set(vertices)
        assert len(chosen) == max(len(vertices) - 1, 0)
        value = costs[chosen].sum() + prizes.sum() - prizes[vertices].sum()
        assert value == pytest.approx(brute_force(edges, costs, prizes, root), abs=1e-9)


@pytest.mark.parametrize("dtype", ["i1", "u2", ">i4", "u8", "f2", "f4", ">f8", "g", "O"])
def test_any_numeric_type_and_stride(dtype):
    edges = np.array(EDGES, dtype).T.copy().T
    costs, prizes = np.repeat(np.array(COSTS, dtype), 2)[::2], np.array(PRIZES[::-1], dtype)[::-1]
    found = prizecut.solve(edges, costs, prizes)
    assert (found.vertices.tolist(), found.edges.tolist()) == ([0, 1, 2], [1, 3])
    assert (found.status, found.objective, found.bound, found.gap) == ("optimal", 6, 6, 0)


def test_a_result_has_statistics_and_can_be_pickled():
    found = pickle.loads(pickle.dumps(prizecut.solve(EDGES, COSTS, PRIZES)))
    assert found.components["degree"]["calls"] > 0
    assert found.vertices.dtype == np.int64 and found.vertices.flags.writeable


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ({"root": 3}, 10),
        ({"required": {0, 3}}, 12),
        ({"tree_cost": 1}, 3),
        ({"tree_cost": 1, "tree_roots": [2]}, 7),
        ({"vertex_costs": [0, 2, 0, 0]}, 7),
        ({"maximise": True, "config": "paper", "threads": 2, "seed": 5}, 7),
    ],
)
def test_options(options, objective):
    assert prizecut.solve(EDGES, COSTS, PRIZES, **options).objective == objective


def test_infeasible():
    found = prizecut.solve([], [], [0, 0], required=[0, 1])
    assert (found.status, found.objective, found.unconnected) == ("infeasible", None, [[0], [1]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": [[0, 1], [2, 4], [2, 3], [1, 0]]}, "edges[1, 1] = 4 is not a vertex"),
        ({"edges": [[0, 1], [2, 1], [-1, 3], [1, 0]]}, "edges[2, 0] = -1 is not a vertex"),
        ({"edges": [[0, 1.5], [2, 1], [2, 3], [1, 0]]}, "edges[0, 1] = 1.5 is not a vertex"),
        ({"edges": np.transpose(EDGES)}, "transpose it"),
        ({"costs": [5, 1, -9, 2]}, "costs[2]: the edge cost -9 is negative"),
        ({"costs": [5, np.nan, 9, 2]}, "costs[1] = NaN is not a number"),
        ({"costs": np.ma.masked_equal(COSTS, 9)}, "costs[2] is masked"),
        ({"costs": [5, 1]}, "costs must have the shape (4,)"),
        ({"costs": ["5", "1", "9", "2"]}, "costs must hold integers or floats"),
        ({"prizes": [4, 0, 6, np.inf]}, "prizes[3] = inf is not a number"),
        ({"root": -1}, "root = -1 is not a vertex"),
        ({"required": [True, False]}, "not booleans"),
        ({"tree_cost": -1}, "the tree cost -1 is negative"),
        ({"config": "papr"}, "did you mean `paper`?"),
        ({"threads": 0}, "threads must be"),
        ({"time_limit": float("nan")}, "time_limit must be"),
    ],
)
def test_bad_input_names_the_place(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        prizecut.solve(**{"edges": EDGES, "costs": COSTS, "prizes": PRIZES, **change})


def test_solve_many_keeps_the_order():
    problems = [random_problem(seed) for seed in range(300)]
    expected = [prizecut.solve(*problem).objective for problem in problems]
    assert [found.objective for found in prizecut.solve_many(iter(problems))] == expected
    assert prizecut.solve_many([]) == []
    with pytest.raises(ValueError, match=re.escape("problems[1]: costs[0]")):
        prizecut.solve_many([problems[0], prizecut.Problem([[0, 0]], [-1], [0])])


@pytest.mark.parametrize(
    ("edges", "prizes", "costs", "root", "expected"),
    [
        (np.empty((0, 2)), [], [], -1, ([], [])),
        ([], [2], [], -1, ([0], [])),
        ([[0, 1]], [0, 0], [1], -1, ([1], [])),
        ([], [0, 0], [], 1, ([1], [])),
        ([[0, 1], [1, 0], [0, 1]], [1, 1], [3, 0, 1], -1, ([0, 1], [1])),
    ],
)
def test_the_compatible_call_on_tiny_graphs(edges, prizes, costs, root, expected):
    for pruning in ("none", "simple", "gw", "strong"):
        found = pcst_fast(edges, prizes, costs, root, 1, pruning, 0)
        assert tuple(array.tolist() for array in found) == expected


def test_the_compatible_call_answers_no_other_question():
    with pytest.raises(ValueError, match="tree_cost"):
        pcst_fast(EDGES, PRIZES, COSTS, -1, 2, "gw", 0)
    with pytest.raises(ValueError, match="pruning"):
        pcst_fast(EDGES, PRIZES, COSTS, -1, 1, "weak", 0)
    with pytest.warns(NotProvedWarning):
        pcst_fast(EDGES, PRIZES, COSTS, -1, 1, "gw", 0, time_limit=0)


@pytest.mark.parametrize("status", ["memory_limit", "interrupted", "feasible"])
def test_pcst_fast_warns_of_every_limit(monkeypatch, status):
    stopped = dataclasses.replace(prizecut.solve(EDGES, COSTS, PRIZES), status=status)
    monkeypatch.setattr("prizecut.compat.solve", lambda *_, **__: stopped)
    with pytest.warns(NotProvedWarning, match="not proved"):
        pcst_fast(EDGES, PRIZES, COSTS, -1, 1, "gw", 0)


def test_the_package_carries_the_licences():
    package = importlib.metadata.distribution("prizecut")
    names = package.metadata.get_all("License-File")
    ours, apache, others = (package.read_text(f"licenses/{name}") for name in names)
    assert "MIT" in ours and "Apache License" in apache
    for part in ("HiGHS/LICENSE.txt", "clarabel", "pyo3", "calamine", "Rust's standard library"):
        assert part in others


def test_graphs_keep_their_labels_and_attributes():
    graph = nx.MultiGraph(title="x")
    graph.add_nodes_from([(("a", 1), {"prize": 4, "colour": "red"}), ("b", {"prize": 6}), 0])
    graph.add_edge(("a", 1), "b", key="slow", weight=5)
    graph.add_edge(("a", 1), "b", key="fast", weight=1)
    tree = prizecut.solve_graph(graph, root="b")
    assert list(tree.edges(keys=True, data="weight")) == [(("a", 1), "b", "fast", 1)]
    assert (tree.nodes["a", 1]["colour"], tree.graph["objective"], tree.graph["title"]) == (
        "red",
        1,
        "x",
    )
    graph.add_edge(0, "b", weight=-1)
    with pytest.raises(ValueError, match=re.escape("the weight of the edge ('b', 0, 0)")):
        prizecut.solve_graph(graph)
    with pytest.raises(ValueError, match="no node has the attribute 'prise'"):
        prizecut.solve_graph(graph, prize="prise")
    with pytest.raises(ValueError, match="directed"):
        prizecut.solve_graph(nx.DiGraph())


def test_read(tmp_path):
    examples = REPOSITORY / "examples"
    network = prizecut.read(examples / "edges.csv", examples / "prizes.csv")
    assert prizecut.solve(network, root=network.names.index("receptor")).objective == 6
    with pytest.raises(ValueError, match=r"names\.index"):
        prizecut.solve(network, root="receptor")
    file = tmp_path / "weights.stp"
    file.write_text(
        "SECTION Graph\nNodes 2\nE 1 2\nE 2 2\nEND\nSECTION Terminals\nT 1 3\nT 2 -1\nEND"
    )
    with pytest.warns(UserWarning, match="1 loop"):
        assert prizecut.solve(prizecut.read(file)).objective == 3
    file.write_text("SECTION Graph\nNodes 2\nE 1 3 1")
    with pytest.raises(ValueError, match=r"weights\.stp:3: vertex 3"):
        prizecut.read(file)
    with pytest.raises(FileNotFoundError, match="missing"):
        prizecut.read(tmp_path / "missing")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/python-components.md"])
def test_the_manuals_examples_print_what_they_show(page, capsys):
    code = "".join(re.findall(r"```python\n(.*?)```", (REPOSITORY / page).read_text(), re.DOTALL))
    shown = re.findall(r"^print.*  # (.*)", code, re.MULTILINE)
    exec(code, {})
    assert shown and capsys.readouterr().out.splitlines()[: len(shown)] == shown


def test_the_compatible_call_takes_infinity_for_must_and_never():
    prizes, costs = [np.inf, 0.1, 1 / 3, np.inf], [np.inf, 1, 9, 2]
    vertices, chosen = pcst_fast(EDGES, prizes, costs, -1, 1, "gw", 0)
    assert (vertices.tolist(), chosen.tolist()) == ([0, 1, 2, 3], [1, 2, 3])
    vertices, _ = pcst_fast(EDGES, [1, 0, 6, np.inf], [5, 1, np.inf, 2], 0, 1, "gw", 0)
    assert vertices.tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match=re.escape("prizes[0]")):
        pcst_fast(EDGES, [-np.inf, 0, 0, 0], COSTS, -1, 1, "gw", 0)
