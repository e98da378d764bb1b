"""A script with components of its own as the command line."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import sys
import prizecut

class Dear(prizecut.ReductionTest):
    "Deletes the dearest edges, which is wrong."
    share = prizecut.parameter(0.0, "How many.", between=(0, 1))
    table = prizecut.file("It is only read.")

    def reduce(self, graph, context):
        if self.table:
            context.add_work(int(self.table.read_text()))
        order = graph.edges[graph.costs[graph.edges].argsort()[::-1]]
        graph.delete_edges(order[: int(self.share * len(order))])

class Talk(prizecut.BranchingRule):
    def branch(self, graph, context):
        print("branching", file=sys.stderr, flush=True)

prizecut.main([Dear, Talk])
"""
STUDY = """
base = "dual-ascent"
set = ["presolve.reductions=dear", "components.dear.table=table.txt"]
[[instances]]
generate = "grid"
sizes = [4]
count = 2
[tune]
objective = "work"
runs = 16
challengers = 1
vary = ["dear"]
ranges.components.dear.share = [0.0, 0.001]
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "my script.py").write_text(SCRIPT)
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "table.txt").write_text("1")

    def run(line, start=subprocess.run):
        command = [sys.executable, "my script.py", *line.split()]
        pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        return start(command, cwd=tmp_path, text=True, **pipes)

    return run


def test_it_lists_and_audits_the_components(run):
    assert "Deletes the dearest edges" in run("components").stdout
    assert run("solve --no-such-flag").returncode == 2
    run("generate grid 8 -o grid.stp")
    audit = run("audit grid.stp --set presolve.reductions=dear --set components.dear.share=0.8")
    assert audit.returncode == 1 and "dear" in audit.stdout + audit.stderr


def test_a_study_is_repeated_when_a_file_or_the_script_changes(run, tmp_path):
    def results():
        done = run("experiment run study.toml --out out")
        assert done.returncode == 0, done.stderr
        return len([*(tmp_path / "out/results").glob("*.json")])

    assert results() == results() == 2
    (tmp_path / "table.txt").write_text("2")
    assert results() == 4
    [launcher] = (tmp_path / "out/builds").iterdir()
    (tmp_path / "my script.py").write_text(SCRIPT + "# Changed")
    stale = subprocess.run([launcher, "--version"], capture_output=True, text=True)
    assert stale.returncode == 1 and "has changed" in stale.stderr
    assert results() == 6


def test_the_tuner_tries_its_parameters(run, tmp_path):
    done = run("experiment tune study.toml --out out")
    assert done.returncode == 0 and "no better than the base" in done.stdout, done.stderr
    assert any("share = 0.000" in own.read_text() for own in (tmp_path / "out/pipelines").iterdir())


def test_ctrl_c_reports_the_best_tree(run):
    run("generate hypercube 9 -o cube.stp")
    line = "solve cube.stp --json --config dual-ascent --set search.branching=talk"
    with run(line, subprocess.Popen) as process:
        next(own for own in process.stderr if "branching" in own)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert result["status"] == "interrupted" and result["objective"] > result["bound"]


def test_the_example_learns_a_rule_and_compares_it(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "examples/learning", tmp_path, dirs_exist_ok=True)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().replace("count = 8", "count = 2"))
    for line in ["train model.pkl", "experiment run study.toml --out study"]:
        subprocess.run([sys.executable, "branching.py", *line.split()], cwd=tmp_path, check=True)
    runs = [json.loads(own.read_text()) for own in (tmp_path / "study/results").glob("*.json")]
    learned = [own for own in runs if "learned" in own["components"]]
    assert len(runs) == 6 and [own["status"] for own in learned] == ["optimal"] * 2
