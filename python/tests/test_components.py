"""Python classes as tests, heuristics and branching rules."""

import _thread
import threading
import traceback

import numpy as np
import pytest

import prizecut

BARE = ["reductions", "heuristics", "exact-methods", "decompositions"]


def cube(dimension=6, seed=0):
    rng, count = np.random.default_rng(seed), 1 << dimension
    edges = [(v, v | 1 << i) for v in range(count) for i in range(dimension) if not v >> i & 1]
    prizes = [(v.bit_count() % 2) * int(rng.integers(150, 250)) for v in range(count)]
    return prizecut.Problem(edges, rng.integers(100, 110, len(edges)), prizes)


def solve(*components, problem=None, threads=1, **changes):
    config = prizecut.Pipeline("dual-ascent", components=components, **changes)
    return prizecut.solve(problem or cube(), config=config, threads=threads)


@pytest.fixture(scope="module")
def optimum():
    return prizecut.solve(cube()).objective


class BareLeaves(prizecut.ReductionTest):
    """Deletes the leaves that do not pay for their edge."""

    greed = prizecut.parameter(1, "A leaf goes if its prize is at most its cost times this.")

    def reduce(self, graph, context):
        for edge in graph.edges:
            for v in graph.ends[edge][graph.ends[edge] >= 0]:
                if graph.degrees[v] == 1 and graph.prizes[v] <= self.greed * graph.costs[edge]:
                    graph.delete_vertices(v)
                    break


class DearArcs(prizecut.ReductionTest):
    timing = "dual"

    def reduce(self, graph, context):
        if dual := context.dual:
            graph.delete_edges(np.flatnonzero(dual.arcs.min(axis=1) > graph.slack(dual.lower)))
            graph.fix([v for v in graph.free if dual.absences[v] > graph.slack(dual.lower)])


class Shortcuts(prizecut.ReductionTest):
    """Contracts free edges, and trades a bare vertex between two others for an edge."""

    def reduce(self, graph, context):
        for edge in graph.edges[graph.costs[graph.edges] == 0]:
            graph.contract(edge)
        for v in graph.free:
            if graph.degrees[v] == 2 and graph.prizes[v] == 0:
                first, second = np.flatnonzero(graph.ends.ravel() == v)
                if v % 2:
                    graph.replace_vertex(v, [graph.ends.ravel()[[first ^ 1, second ^ 1]]])
                elif graph.add_path([first ^ 1, second]) is not None:
                    graph.delete_vertices(v)


class Everything(prizecut.PrimalHeuristic):
    arcs = True

    def find(self, graph, start, context):
        return graph.vertices


class Chance(prizecut.BranchingRule):
    def branch(self, graph, context):
        if len(graph.free):
            return context.rng().choice(graph.free), context.depth % 2 == 0


class Trying(prizecut.BranchingRule):
    def branch(self, graph, context):
        free = graph.free[np.argsort(-graph.degrees[graph.free], kind="stable")[:3]]
        bounds = context.probe(free)
        assert (bounds >= context.lower_bound).all()
        return free[bounds.min(axis=1).argmax()] if len(free) else None


@pytest.mark.parametrize("own", [BareLeaves, DearArcs, Shortcuts, Everything, Chance, Trying])
def test_a_sound_component_conforms_and_finds_the_optimum_on_any_threads(own, optimum):
    assert prizecut.check(own, cases=300) > 6
    for threads in (1, 4):
        result = solve(own, threads=threads)
        assert (result.status, result.objective) == ("optimal", optimum)
        assert result.components[own.name]["calls"] > 0


def test_an_unsound_test_is_shown_a_small_instance():
    with pytest.raises(prizecut.ConformanceError, match=r"(?s)`bare-leaves` fails.*SECTION Graph"):
        prizecut.check(BareLeaves, settings={"components.bare-leaves.greed": 3})


def test_one_thread_and_one_seed_give_one_run():
    first, second = (solve(Chance, problem=cube(5), without=BARE) for _ in range(2))
    assert first.nodes == second.nodes > 1


def test_a_test_is_left_out_where_it_does_not_declare_itself_valid():
    problem = cube(4)
    problem.root, problem.directed = 0, True
    called = solve(BareLeaves, Everything, problem=problem, without="reductions").components
    assert "everything" in called and "bare-leaves" not in called


def test_the_lp_point_and_a_start_are_there_and_no_array_can_be_written():
    points, starts = [], []

    class Look(prizecut.BranchingRule):
        def branch(self, graph, context):
            if point := context.point:
                fixed = graph.prizes == prizecut.INFINITE
                points.append(point.vertices[fixed].min(initial=1))
                assert point.arcs.shape == graph.ends.shape and not point.arcs.flags.writeable
            with pytest.raises(ValueError):
                graph.costs[0] = 0
            with pytest.raises(RuntimeError, match="only a reduction test"):
                graph.fix(0)

    class Improve(prizecut.PrimalHeuristic):
        role = "improve"

        def find(self, graph, start, context):
            starts.append(np.isin(start, graph.vertices).all())

    settings = {"search.bounds": ["lp"], "search.reserve_bounds": []}
    off = ["reductions", "exact-methods", "overlap"]
    config = prizecut.Pipeline(components=[Look, Improve], settings=settings, without=off)
    prizecut.solve(cube(5), config=config, threads=1)
    assert np.median(points) > 0.99 and starts and all(starts)


def test_a_graph_serves_neither_after_its_call_nor_on_another_thread():
    kept, errors = [], []

    def ask(graph):
        with pytest.raises(RuntimeError, match="only during their call") as caught:
            graph.delete_edges(0)
        errors.append(caught)

    class Keep(prizecut.ReductionTest):
        def reduce(self, graph, context):
            kept.append(graph)
            if len(kept) == 2:
                ask(kept[0])
                thread = threading.Thread(target=ask, args=[graph])
                thread.start()
                thread.join()

    solve(Keep)
    ask(kept[-1])
    assert len(errors) == 3


@pytest.mark.parametrize("threads", [1, 4])
def test_an_exception_keeps_its_traceback_and_the_tree(threads, optimum):
    class Faulty(prizecut.BranchingRule):
        def branch(self, graph, context):
            return {}["deep"] if context.depth > 1 else None

    with pytest.raises(prizecut.ComponentError, match="`faulty` raised KeyError") as caught:
        solve(Faulty, threads=threads)
    assert traceback.extract_tb(caught.value.__cause__.__traceback__)[-1].name == "branch"
    best = caught.value.result
    assert best.status == "interrupted" and best.bound <= optimum <= best.objective
    assert len(best.edges) == len(best.vertices) - 1 > 0


@pytest.mark.parametrize(
    "edit, cause",
    [
        (lambda graph: graph.delete_edges([0, 10**6]), "no edge 1000000"),
        (lambda graph: graph.delete_vertices(-1), "no vertex -1"),
        (lambda graph: graph.fix(graph.prizes > 0), "flatnonzero"),
        (lambda graph: graph.contract(10**6), "no edge"),
        (lambda graph: graph.add_path([0.5]), "must be ids"),
    ],
)
def test_a_bad_edit_is_named(edit, cause):
    class Bad(prizecut.ReductionTest):
        def reduce(self, graph, context):
            edit(graph)

    with pytest.raises(prizecut.ComponentError, match=cause):
        solve(Bad)


@pytest.mark.parametrize("threads", [1, 4])
def test_ctrl_c_ends_a_component_that_never_returns(threads):
    once = threading.Lock()

    class Endless(prizecut.BranchingRule):
        def branch(self, graph, context):
            if once.acquire(blocking=False):
                _thread.interrupt_main()
            while True:
                pass

    with pytest.raises(KeyboardInterrupt):
        solve(Endless, threads=threads)


def test_parameters_of_every_type_arrive_before_init(tmp_path):
    seen = []

    class Typed(prizecut.ReductionTest):
        count = prizecut.parameter(2, "", between=(1, 9))
        share = prizecut.parameter(0.5, "", between=(0, 1), trying=(0.1, 0.9))
        on = prizecut.parameter(False, "")
        mode = prizecut.parameter("a", "", choices=["a", "b"])
        text = prizecut.parameter("", "")
        model = prizecut.file("")

        def __init__(self):
            seen.append((self.count, self.share, self.on, self.mode, self.text, self.model))

        def reduce(self, graph, context):
            pass

    def settings(**values):
        return {f"components.typed.{key}": value for key, value in values.items()}

    (model := tmp_path / "é m.txt").touch()
    values = dict(
        count=np.int64(9), share=1.0, on=True, mode="b", text='5 "\U0001f332\n', model=model
    )
    solve(Typed)
    solve(Typed, settings=settings(**values))
    assert (seen[0], seen[-1]) == ((2, 0.5, False, "a", "", None), tuple(values.values()))

    (file := tmp_path / "pipeline.toml").write_text(
        'extends = "dual-ascent"\ncomponents.typed.model = "é m.txt"', encoding="utf-8"
    )
    assert str(model) in str(prizecut.Pipeline(file, components=[Typed]))
    for bad, cause in [(dict(count=10), "from 1 to 9"), (dict(model="lost"), "no such file")]:
        with pytest.raises(ValueError, match=cause):
            solve(Typed, settings=settings(**bad))


def test_a_bad_declaration_is_named():
    def variant(**attributes):
        return type("Variant", (BareLeaves,), attributes)

    for own, cause in [
        (BareLeaves(), "not an instance"),
        (prizecut.BranchingRule, "lacks the method branch"),
        (variant(name="degree"), "already"),
        (variant(name="a.b"), "ASCII letters"),
        (variant(timing="soon"), "one of eager"),
    ]:
        with pytest.raises((TypeError, ValueError), match=cause):
            prizecut.Pipeline(components=[own])
    for default, options in [(-1, {}), (1, dict(between=(0, 1.5))), ("c", dict(choices=["a"]))]:
        with pytest.raises(ValueError):
            prizecut.parameter(default, "", **options)
