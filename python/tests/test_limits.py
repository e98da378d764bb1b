"""Arcs and limits, against a mixed-integer model that shares no code with the solver."""

import random
import warnings

import highspy
import networkx as nx
import numpy as np
import pytest

import prizecut


def drawn(seed):
    rng = random.Random(seed)
    count, most = rng.randint(15, 28), rng.choice([3, 10, 100])
    edges = [(rng.randrange(max(0, v - 6), v), v) for v in range(1, count)]
    edges += [(rng.randrange(count), rng.randrange(count)) for _ in range(count)]
    costs = [rng.randrange(most) for _ in edges]
    prizes = [rng.randrange(2 * most) * (rng.random() < 0.6) for _ in range(count)]
    one_way = rng.choice([0, 0, 0.3, 0.8])
    options = dict(
        directed=[rng.random() < one_way for _ in edges],
        objective=rng.choice(["net", "net", "cost", "prize"]),
        **rng.choice([{"root": 0}, {"root": 0}, {}, {"tree_cost": most}]),
    )
    limits = dict(
        max_cost=rng.randrange(count * most // 5),
        min_prize=rng.randrange(sum(prizes)),
        max_vertices=rng.randint(4, count - 3),
        min_vertices=rng.randint(4, count - 3),
        max_hops=rng.randint(2, 6),
        max_degree=rng.choice([3, {v: rng.randint(1, 3) for v in range(0, count, 2)}]),
        leaves=rng.sample(range(count), 4),
        groups=[rng.sample(range(count), 3) for _ in range(4)],
        required=rng.sample(range(count), 3),
    )
    options |= {key: limits[key] for key in rng.sample(sorted(limits), rng.randint(1, 3))}
    return prizecut.Problem(edges, costs, prizes, **options)


def modelled(problem):
    """The optimum. Each vertex has a depth, and a flow from a root that keeps the bound fair."""
    model, count = highspy.Highs(), len(problem.prizes)
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    total, vertices = model.qsum, range(count)
    links = [*zip(problem.edges, problem.costs, problem.directed, strict=True)]
    arcs = [(u, v, cost) for (u, v), cost, _ in links if u != v]
    arcs += [(v, u, cost) for (u, v), cost, one_way in links if u != v and not one_way]
    deepest = count if problem.max_hops is None else problem.max_hops
    used = [model.addBinary() for _ in arcs]
    taken, begins = ([model.addBinary() for _ in vertices] for _ in range(2))
    depths = [model.addVariable(0, deepest) for _ in vertices]

    def at(values, end, v):
        return total(x for arc, x in zip(arcs, values, strict=True) if arc[end] == v)

    for (u, v, _), x in zip(arcs, used, strict=True):
        model.addConstr(x <= taken[u])
        model.addConstr(depths[v] >= depths[u] + 1 - (deepest + 1) * (1 - x))
    for v in vertices:
        model.addConstr(begins[v] + at(used, 1, v) == taken[v])
        own = problem.max_degree
        most = 1 if v in problem.leaves else own.get(v) if isinstance(own, dict) else own
        if most is not None:
            model.addConstr(at(used, 0, v) + at(used, 1, v) <= most * taken[v])
        flows = [model.addVariable() for _ in arcs]
        for flow, x in zip(flows, used, strict=True):
            model.addConstr(flow <= x)
        for w in vertices:
            needed = taken[v] if w == v else 0
            model.addConstr(begins[w] + at(flows, 1, w) - at(flows, 0, w) >= needed)

    cost = total(arc[2] * x for arc, x in zip(arcs, used, strict=True))
    cost = cost + (problem.tree_cost or 0) * total(begins)
    prize = total(p * y for p, y in zip(problem.prizes, taken, strict=True))
    rows = [taken[v] >= 1 for v in problem.required]
    rows += [total(taken[v] for v in group) >= 1 for group in problem.groups]
    rows += [total(begins) <= 1] if problem.tree_cost is None else []
    rows += [] if problem.root is None else [begins[problem.root] >= 1]
    rows += [] if problem.max_cost is None else [cost <= problem.max_cost]
    rows += [] if problem.min_prize is None else [prize >= problem.min_prize]
    rows += [] if problem.max_vertices is None else [total(taken) <= problem.max_vertices]
    rows += [] if problem.min_vertices is None else [total(taken) >= problem.min_vertices]
    for row in rows:
        model.addConstr(row)
    loss = {"net": cost - prize + sum(problem.prizes), "cost": cost, "prize": -1 * prize}
    model.minimize(loss[problem.objective])
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return abs(round(model.getObjectiveValue()))


@pytest.mark.parametrize("seed", range(30))
def test_mid_sized_mixes_agree_with_a_mixed_integer_model(seed):
    problem = drawn(seed)
    found, optimum = prizecut.solve(problem, threads=1 + seed % 2), modelled(problem)
    assert (found.objective, found.bound) == (optimum, optimum)
    assert found.status == ("infeasible" if optimum is None else "optimal")


def test_a_file_keeps_its_arcs_its_root_and_its_limits(tmp_path):
    graph = "Nodes 4\nA 1 2 1\nA 2 3 1\nA 4 1 1\nA 1 3 5\nRoot 1\nBudget 5\nHopLimit 1"
    prizes = "SECTION ProfitableVertices\nPV 2 3\nPV 3 4\nPV 4 9\nEND"
    (tmp_path / "in.stp").write_text(f"SECTION Graph\n{graph}\nEND\n{prizes}\nEOF\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        problem = prizecut.read(tmp_path / "in.stp", max_degree=2)
    assert (problem.root, problem.max_cost, problem.max_hops, problem.max_degree) == (0, 5, 1, 2)
    assert problem.objective == "prize" and np.all(problem.directed)
    assert prizecut.solve(problem).objective == 4
    assert prizecut.solve(problem, max_hops=2).objective == 7
    assert prizecut.solve(problem, directed=False).objective == 12


def test_a_digraph_gets_the_choice_and_limits_take_labels():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 1), ("c", "a", 1), ("b", "c", 4), ("a", "c", 7)])
    nx.set_node_attributes(graph, 10, "prize")
    with pytest.raises(ValueError, match=r"directed=True.*undirected=True"):
        prizecut.solve_graph(graph, root="a")
    tree = prizecut.solve_graph(graph, root="a", directed=True)
    assert sorted(tree.edges) == [("a", "b"), ("b", "c")]
    for limit in ({"leaves": ["b"]}, {"max_degree": {"b": 1}}, {"max_hops": 1}):
        tree = prizecut.solve_graph(graph, root="a", directed=True, **limit)
        assert sorted(tree.edges) == [("a", "b"), ("a", "c")]
    assert prizecut.solve_graph(graph, directed=True).graph["objective"] == 2


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ({"max_hops": -1}, "max_hops must be a whole number"),
        ({"max_vertices": 1.5}, "max_vertices must be a whole number"),
        ({"max_cost": float("nan")}, "max_cost"),
        ({"directed": [True, False]}, "directed must be"),
        ({"objective": "profit"}, "objective must be"),
        ({"groups": [[0], []]}, r"groups\[1\] is empty"),
        ({"leaves": [2]}, "leaves"),
    ],
)
def test_a_bad_limit_is_named(option, cause):
    with pytest.raises(ValueError, match=cause):
        prizecut.solve([(0, 1)], [1], [2, 2], **option)


def test_analyses_refuse_by_name():
    with pytest.raises(ValueError, match="`sweep` takes no arcs, no limits"):
        prizecut.sweep([(0, 1)], [1], [2, 2], max_vertices=1)
