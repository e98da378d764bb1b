import pickle
import subprocess
import sysconfig
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import prizecut

REPOSITORY = Path(__file__).parents[2]
TOWN = REPOSITORY / "examples" / "town"
# From the root, a branch of 4 to a prize of 8, and one of 3 to a prize of 2.
FORK = prizecut.Problem([[0, 1], [0, 2]], [4, 3], [0, 8, 2], root=0, names=["r", "<a>", "=b"])


def test_sweep(tmp_path):
    curve = prizecut.sweep(FORK)
    table = curve.to_pandas()[["low", "high", "cost", "prize", "vertices"]]
    assert table.values.tolist() == [[0, 0.5, 0, 0, 1], [0.5, 1.5, 4, 8, 2], [1.5, 10, 7, 10, 3]]
    assert curve.status == "optimal" and curve.pick(budget=4) is curve.solutions[1]
    with pytest.warns(UserWarning, match="between two breakpoints"):
        assert curve.pick(budget=3).edges.tolist() == []
    with pytest.raises(ValueError, match="no solution on the curve"):
        curve.pick(size=0)
    curve.write(tmp_path / "curve.svg")
    assert (tmp_path / "curve.svg").read_text().count("<circle") == 3
    curve.solutions[2].write(tmp_path / "tree.csv")
    assert (tmp_path / "tree.csv").read_text().splitlines()[2] == "r,'=b,3,0,2"
    forests = prizecut.sweep(FORK, vary="tree_cost", high=9, tree_roots=[0, 1])
    assert [piece.high for piece in forests.solutions] == [4, 9]


def test_best():
    ranking = prizecut.best(FORK.edges, FORK.costs, FORK.prizes, root=0, count=9)
    assert [own.objective for own in ranking.solutions] == [6, 7, 10, 11]
    assert [own.vertices.tolist() for own in ranking.solutions[:2]] == [[0, 1], [0, 1, 2]]
    assert prizecut.best(FORK, differ_by=2).to_pandas()["objective"].tolist() == [6, 11]


def test_explain(tmp_path):
    told = []
    why = prizecut.explain(FORK, samples=5, progress=lambda *standing: told.append(standing))
    assert (why.margins.tolist(), why.chosen.tolist()) == ([np.inf, 4, 1], [True, True, False])
    assert why.frequencies.tolist() == [1, 1, 0] and why.proved.all() and why.tree.proved
    assert told[-1] == (8, 8, why.solves)
    assert why.to_pandas()["name"].tolist() == ["=b", "<a>", "r"]
    why.write(tmp_path / "why.graphml")
    nodes = nx.read_graphml(tmp_path / "why.graphml").nodes(data=True)
    assert [data.get("margin") for _, data in nodes] == [None, 4, 1]

    copy = pickle.loads(pickle.dumps(why))
    assert copy.to_pandas().equals(why.to_pandas())
    with pytest.raises(ValueError, match="after pickling"):
        copy.write(tmp_path / "why.csv")


@pytest.mark.parametrize("question", [prizecut.sweep, prizecut.best, prizecut.explain])
def test_limits_and_bad_requests(question):
    with pytest.warns(RuntimeWarning, match="not proved"):
        stopped = question(prizecut.read(REPOSITORY / "examples" / "hypercube.stp"), time_limit=0)
    assert stopped.status == "time_limit" and not stopped.to_pandas()["proved"].all()
    apart = question([], [], [0, 0], required=[0, 1])
    assert apart.unconnected == [[0], [1]] and "infeasible" in apart._repr_html_()
    with pytest.raises(TypeError, match="no option 'rot'"):
        question(FORK, rot=1)
    with pytest.raises(ZeroDivisionError):
        question(FORK, progress=lambda *_: 1 / 0)


def test_exclusion_and_hubs():
    assert prizecut.solve(FORK, excluded=[1]).objective == 10
    assert prizecut.solve(FORK, hub_penalty=0.5).objective == 7.5
    assert prizecut.solve(FORK, hub_edge_penalty=1).objective == 7
    with pytest.raises(ValueError, match="both required and excluded"):
        prizecut.solve(FORK, excluded=[0])


def test_notebooks_get_names_as_text():
    result, why = prizecut.solve(FORK), prizecut.explain(FORK)
    for own in [result, why, why.tree]:
        assert "&lt;a&gt;" in own._repr_html_() and "<a>" not in own._repr_html_()
    assert "<svg" in result._repr_html_() and "<svg" in prizecut.sweep(FORK)._repr_html_()
    assert result.to_pandas().values.tolist() == [["r", "<a>", 4, 0, 8]]
    assert result.to_pandas("vertices")["prize"].to_dict() == {0: 0, 1: 8}


def test_a_map_is_read_and_written(tmp_path):
    options = dict(prize_column="heat_mwh", root="plant", join_within=1, exclude="4 River Road")
    problem = prizecut.read(TOWN / "streets.geojson", TOWN / "buildings.geojson", **options)
    assert [problem.names[v] for v in problem.excluded] == ["4 River Road"]
    prizecut.solve(problem).write(tmp_path / "tree.geojson")
    assert '"name":"River Road"' in (tmp_path / "tree.geojson").read_text()


def test_a_street_network_as_osmnx_makes_them():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((v, {"x": v, "y": 0, "prize": 50}) for v in (7, 8, 9))
    graph.add_edges_from([(7, 8), (8, 7)], length=10.5, osmid=[1, 2])
    graph.add_edge(9, 8, length=20, oneway=True)
    with pytest.warns(UserWarning, match="1 streets are one-way"):
        tree = prizecut.solve_graph(graph, root=7)
    assert (type(tree), tree.graph["objective"], tree.size()) == (nx.MultiDiGraph, 30.5, 2)
    assert tree.edges[9, 8, 0]["oneway"] and tree.graph["crs"] == "epsg:4326"
    problem = prizecut.from_graph(graph, root=7, excluded=[9], undirected=True)
    assert prizecut.best(problem).to_pandas()["objective"].tolist() == [60.5, 100]


def test_the_commands_come_with_the_package(tmp_path):
    def run(program, *arguments):
        command = [Path(sysconfig.get_path("scripts"), program), *arguments]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout

    grid = REPOSITORY / "examples" / "grid.stp"
    assert b"objective  2176" in run("prizecut", "solve", grid, "--certificate", "proof")
    assert b"verified" in run("prizecut-verify", grid, "proof")
    study = 'format_version = 1\n[[instances]]\ngenerate = "grid"\nsizes = [5]\n'
    (tmp_path / "study.toml").write_text(study)
    run("prizecut", "experiment", "run", "study.toml", "--out", "out")
    assert (tmp_path / "out" / "report" / "index.html").exists()
