"""Measures prizecut beside pcst_fast, on one thread, and prints a table in Markdown.

    python -P benchmark.py [--time-limit SECONDS] [SET_FOLDER | EDGES,PRIZES]...

Generated retrieval-like graphs are always included. Run it under NumPy 1: under NumPy 2, some
releases of pcst_fast return wrong indices. `-P` keeps the source beside this file from hiding the
installed package.
"""

import argparse
import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pcst_fast

import prizecut


def retrieval_graph(seed: int) -> prizecut.Problem:
    """About 1,400 vertices and 4,000 edges of one cost, with hubs, and 3 to 10 ranked prizes."""
    rng = np.random.default_rng(seed)
    count, size = int(rng.integers(1200, 1600)), int(rng.integers(3500, 4500))
    heads = np.concatenate([np.arange(1, count), rng.integers(1, count, size - count + 1)])
    tails = (heads * rng.random(size) ** 3).astype(np.int64)
    prizes, prized = np.zeros(count), int(rng.integers(3, 11))
    prizes[rng.choice(count, prized, replace=False)] = np.arange(prized, 0, -1)
    return prizecut.Problem(np.stack([tails, heads], axis=1), np.full(size, 0.5), prizes)


def sets(sources: list[str]) -> Iterator[tuple[str, list[prizecut.Problem]]]:
    yield "retrieval-like", [retrieval_graph(seed) for seed in range(300)]
    for source in sources:
        if "," in source:
            yield Path(source.split(",")[0]).parent.name, [prizecut.read(*source.split(","))]
        else:
            yield Path(source).name, [*map(prizecut.read, sorted(Path(source).glob("*.stp*")))]


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    """The result, and the time: the least of three if it is short."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 0.2:
        start = time.perf_counter()
        value = call()
        times.append(time.perf_counter() - start)
    return value, min(times)


def measure(problem: prizecut.Problem, limit: float) -> list[tuple[float, float, bool]]:
    """Objective, seconds and whether it is proved: of pcst_fast, `default` and `heuristic`."""
    edges, costs, prizes = map(np.asarray, (problem.edges, problem.costs, problem.prizes))
    root = next(iter(problem.required), -1)
    call = partial(pcst_fast.pcst_fast, edges, prizes, costs, root, 1, "strong", 0)
    (vertices, chosen), seconds = timed(call)
    runs = [(float(costs[chosen].sum() + prizes.sum() - prizes[vertices].sum()), seconds, False)]
    for config in ("default", "heuristic"):
        call = partial(prizecut.solve, problem, config=config, threads=1, time_limit=limit)
        found, seconds = timed(call)
        runs.append((found.objective, seconds, found.status == "optimal"))
    return runs


def row(name: str, results: list[list[tuple[float, float, bool]]]) -> str:
    peer_seconds = statistics.geometric_mean(runs[0][1] for runs in results)
    cells = [name, str(len(results)), f"{1000 * peer_seconds:.2f}"]
    for column in (1, 2):
        pairs = [(runs[0], runs[column]) for runs in results]
        saving = statistics.mean(1 - own[0] / peer[0] if peer[0] else 0 for peer, own in pairs)
        worse = sum(own[0] > peer[0] * (1 + 1e-9) for peer, own in pairs)
        ratio = statistics.geometric_mean(own[1] / peer[1] for peer, own in pairs)
        proved = sum(own[2] for _, own in pairs)
        cells += [f"{ratio:.2f}", f"{100 * saving:.1f}%", str(worse), str(proved)]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*")
    parser.add_argument("--time-limit", type=float, default=10.0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    each = "time ratio | saves | worse | proved"
    print(f"| Set | Instances | pcst_fast, ms | `default`: {each} | `heuristic`: {each} |")
    print("| --- " + "| ---: " * 10 + "|")
    for name, problems in sets(arguments.sources):
        print(
            row(name, [measure(problem, arguments.time_limit) for problem in problems]), flush=True
        )


if __name__ == "__main__":
    main()
