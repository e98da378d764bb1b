import multiprocessing
import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

import prizecut

EXAMPLE = Path(__file__).parents[2] / "examples" / "hypercube.stp"


def hopeless():
    """A hypercube that no solver proves."""
    edges = [(v, v ^ 1 << bit) for v in range(1024) for bit in range(10) if v & 1 << bit]
    prizes = [150 * (v.bit_count() % 2) for v in range(1024)]
    return edges, np.random.default_rng(0).integers(100, 111, len(edges)), prizes


@pytest.mark.parametrize("many", [False, True])
def test_another_thread_runs_meanwhile_and_its_ctrl_c_ends_the_solve(many):
    problem = hopeless()
    # A shell's background job inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can only fire if the interpreter lock is free; and were the signal ignored, the
    # limit would end the call with a result.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    results = []
    with pytest.raises(KeyboardInterrupt):
        if many:
            results.append(prizecut.solve_many([problem] * 50, time_limit=30))
        else:
            results.append(prizecut.solve(*problem, time_limit=600))
    assert results == []


def solve_example(seed):
    return prizecut.solve(prizecut.read(EXAMPLE), config="paper", threads=2, seed=seed).objective


def test_forked_workers_solve_after_the_parent_has():
    expected = solve_example(0)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(solve_example, [1, 2]).get(timeout=300) == [expected] * 2
