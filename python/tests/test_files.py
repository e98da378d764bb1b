import json
import pickle

import networkx as nx
import pytest

import prizecut

SCORED = "id,gene1,gene2,score,note\n1,a,b,100,old\n2,a,b,900,new\n3,b,c,750,\n4,c,d,200,weak\n"
CHANGES = "gene,logFC\na,-2\nc,1.5\nd,0.5\n"


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "e.csv").write_text(SCORED)
    (tmp_path / "p.csv").write_text(CHANGES)
    return tmp_path / "e.csv", tmp_path / "p.csv"


def test_keywords_are_the_flags_and_every_format_is_written(tables, tmp_path):
    options = {"convert_costs": "1 - x/1000", "convert_prizes": "|x|", "keep_columns": True}
    problem = prizecut.read(*tables, tree_cost=0.4, cost_column=4, **options)
    assert "cost = 1 - x/1000 of `score`" in problem.summary
    found = pickle.loads(pickle.dumps(prizecut.solve(problem)))
    assert (found.status, found.objective) == ("optimal", 1.15)
    for ending in ("json", "sol", "csv", "tsv", "graphml"):
        found.write(tmp_path / f"tree.{ending}")
    with pytest.warns(UserWarning, match="without an edge"):
        found.write(tmp_path / "tree", "pace")
    assert (tmp_path / "tree").read_text() == "VALUE 1.15\na b\nb c\n"
    assert json.loads((tmp_path / "tree.json").read_text())["edge_lines"] == [3, 4]
    assert "a,b,0.1,2,0,3,900,2,new,-2," in (tmp_path / "tree.csv").read_text()
    assert nx.read_graphml(tmp_path / "tree.graphml").edges["n1", "n2"]["score"] == 900


def test_messages_name_keywords(tables):
    with pytest.warns(UserWarning) as caught:
        prizecut.read(*tables)
    assert "`convert_costs` '1 - x/1000'" in str(caught[0].message)
    with pytest.raises(ValueError, match="unknown field `cost_colum`"):
        prizecut.read(*tables, cost_colum="score")
    with pytest.raises(ValueError, match="convert_costs: expected"):
        prizecut.read(*tables, convert_costs="1 -")
    with pytest.raises(ValueError, match="`skip_unknown`"):
        prizecut.read(*tables, root=["a", "z"])


@pytest.mark.parametrize(
    "write",
    [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_multiline_adjlist, nx.write_graphml],
)
def test_what_networkx_writes_is_read(write, tmp_path):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 2), (1, 2, 3), (0, 2, 7), (2, 3, 4)])
    write(graph, tmp_path / "network")
    assert prizecut.solve(prizecut.read(tmp_path / "network", root=[0, 3])).objective == 9
    nx.write_adjlist(graph, tmp_path / "network")
    unweighted = prizecut.read(tmp_path / "network", root=[0, 3], edge_cost=1)
    assert prizecut.solve(unweighted).objective == 2


def test_arrays_are_written_by_their_indices_unless_they_have_changed(tmp_path):
    costs = [2, 9]
    found = prizecut.solve([[0, 1], [1, 2]], costs, [5, 5, 5])
    found.write(tmp_path / "tree.ost")
    assert (tmp_path / "tree.ost").read_text() == "VALUE 7\n0 1\n"
    costs[0] = 3
    with pytest.raises(ValueError, match="changed"):
        found.write(tmp_path / "tree.ost")


def test_a_list_may_be_several_files(tmp_path):
    files = {"e.csv": "u,v,cost\na,b,1\nb,c,2\n", "first": "a\n", "second": "c\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    lists = [tmp_path / "first", str(tmp_path / "second")]
    assert prizecut.read(tmp_path / "e.csv", require_file=lists).required == [0, 2]
    assert prizecut.read(tmp_path / "e.csv", require_file=lists[1]).required == [2]
