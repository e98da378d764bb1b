"""Python objects as constraints."""

import numpy as np
import pytest

import prizecut

# Alone, the best tree has all four, for 3. Without 1 it costs 12, and without 3 it costs 22.
STAR = ([(0, 1), (0, 2), (0, 3)], [1, 1, 1], [30, 10, 40, 20])


class Apart(prizecut.Constraint):
    allows_pruning = True

    def __init__(self, pair):
        self.pair = pair

    def accepts(self, tree):
        return not np.isin(self.pair, tree.vertices).all()


class Listed(Apart):
    most = 1

    def rows(self):
        return [prizecut.Row(vertices=dict.fromkeys(self.pair, 1), most=self.most)]


class Separated(Apart):
    def separate(self, vertices, edges):
        if vertices[list(self.pair)].sum() > 1:
            yield prizecut.Row(vertices=dict.fromkeys(self.pair, -1), least=-1)


class TooStrict(Listed):
    most = 0


def drawing(kind):
    return lambda problem, rng: kind(rng.permutation(len(problem.prizes))[:2])


@pytest.mark.parametrize("kind", [Apart, Listed, Separated])
def test_it_conforms_and_changes_the_optimum(kind):
    assert prizecut.check_constraint(drawing(kind), cases=40) > 0
    result = prizecut.solve(*STAR, constraints=[kind([1, 3])])
    assert (result.status, result.objective) == ("optimal", 12)
    assert result.vertices.tolist() == [0, 2, 3]


def test_a_row_that_rules_out_an_accepted_tree_is_caught():
    with pytest.raises(prizecut.ConformanceError, match="a row rules out"):
        prizecut.check_constraint(drawing(TooStrict))


@pytest.mark.parametrize(
    "methods, cause",
    [
        (dict(accepts=lambda self, tree: 1 / 0), "a constraint raised ZeroDivisionError"),
        (dict(accepts=lambda self, tree: None), "must return True or False"),
        (dict(rows=lambda self: [prizecut.Row(edges={9: 1}, most=1)]), "the edge 9"),
    ],
)
def test_a_faulty_one_is_named(methods, cause):
    with pytest.raises(prizecut.ComponentError, match=cause):
        prizecut.solve(*STAR, constraints=[type("Faulty", (Apart,), methods)([1, 3])])
