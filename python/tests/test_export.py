"""HiGHS finds the solver's optimum from an exported model, and its solution is read back."""

import json
import random
import subprocess

import highspy
import pytest

NAMES = ["a b", "a_b", "é", "1e5", "x(1,2)", "-", "end", "*", "z" * 300]


def run(*words):
    return subprocess.run(["prizecut", *map(str, words)], capture_output=True, text=True)


def drawn(seed, folder):
    """The files and flags of a problem."""
    rng = random.Random(seed)
    count, most = rng.randint(10, 16), rng.choice([3, 10, 100])
    names = [*NAMES, *(f"v{v}" for v in range(count))][rng.choice([0, len(NAMES)]) :][:count]
    pairs = [(rng.randrange(max(0, v - 5), v), v) for v in range(1, count)]
    pairs += [(rng.randrange(count), rng.randrange(count)) for _ in range(count)]
    prizes = [rng.randrange(-most // 3, 2 * most) * (rng.random() < 0.7) for _ in names]

    def table(name, rows):
        (folder / name).write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
        return folder / name

    edges = [(names[u], names[v], rng.randrange(4 * most) / 4) for u, v in pairs]
    words = [table("edges.tsv", [("from", "to", "cost"), *edges])]
    words += [
        "--prizes",
        table("prizes.tsv", [("name", "prize"), *zip(names, prizes, strict=True)]),
    ]
    last = [name for name in names if name.startswith("v")]
    root = ["--root", last[0]]
    words += rng.choice([root, root, [], [], ["--tree-cost", most]])
    words += rng.choice([[], [], ["--directed"]])
    words += ["--objective", rng.choice(["net", "net", "cost", "prize"])]
    groups = [(name, group) for group in "AB" for name in rng.sample(names, 2)]
    limits = [
        ["--max-cost", rng.randrange(count * most // 4)],
        ["--min-prize", rng.randrange(1 + sum(p for p in prizes if p > 0))],
        ["--max-vertices", rng.randint(2, count - 3)],
        ["--min-vertices", rng.randint(2, count - 3)],
        ["--max-hops", rng.randint(1, 4)],
        ["--max-degree", rng.randint(2, 3)],
        ["--leaf-file", table("leaves.txt", [[name] for name in last[-2:]])],
        ["--groups", table("groups.tsv", [("name", "group"), *groups])],
        ["--exclude", last[-1]] if len(last) > 1 else [],
    ]
    return words + [word for limit in rng.sample(limits, rng.randrange(3)) for word in limit]


def optimised(model):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(model)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def agree(problem, flags, model):
    solved = run("solve", *problem, "--json", "--threads=1")
    assert solved.returncode == 0, solved.stderr
    optimum = json.loads(solved.stdout)["objective"]
    exported = run("export", *problem, *flags, "--threads=1", "-o", model)
    assert exported.returncode == 0, exported.stderr
    highs = optimised(model)
    if optimum is None:
        assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert highs.getObjectiveValue() == pytest.approx(optimum, abs=1e-4)
    values = model.with_suffix(".sol")
    highs.writeSolution(str(values), 0)
    checked = run("check", problem[0], values, *problem[1:])
    assert f"objective  {optimum}\n" in checked.stdout, checked.stderr


@pytest.mark.parametrize("seed", range(96))
def test_any_variant(seed, tmp_path):
    flags = [[], ["--presolve", "--without=bounds"], ["--flows=1"], ["--presolve"]][seed // 2 % 4]
    agree(drawn(seed, tmp_path), flags, tmp_path / ["model.mps", "model.lp"][seed % 2])


@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize(
    "rest",
    [
        "SECTION Terminals\nT 1 5\nT 2 -2\nT 3 6.5\nT 4 -9\nEND\nSECTION Presolve\nFixed 1\nEND\n",
        "SECTION Terminals\nT 1\nTP 3 9\nEND\nSECTION NodeWeights\nNW 1\nNW 2\nNW 3\nNW 0\nEND\n",
        "SECTION Terminals\nEND\n",
    ],
)
def test_weights_and_constants(rest, ending, tmp_path):
    file = tmp_path / "in.stp"
    file.write_text("SECTION Graph\nNodes 4\nE 1 2 1\nE 2 3 0\nE 3 4 2\nE 4 1 0\nEND\n" + rest)
    agree([file], [], tmp_path / f"model.{ending}")


def test_the_flows_make_the_relaxation_strong(tmp_path):
    file, model = tmp_path / "grid.stp", tmp_path / "model.mps"
    run("generate", "grid", 7, "-o", file)
    optimum = json.loads(run("solve", file, "--json").stdout)["objective"]
    bounds = []
    for flags in [["--flows=0"], []]:
        run("export", file, *flags, "-o", model)
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(model))
        highs.setOptionValue("solve_relaxation", True)
        highs.run()
        bounds.append(highs.getObjectiveValue())
    assert bounds[0] < 0.99 * optimum < bounds[1] <= optimum + 1e-6
