"""Writes a town of so many buildings as files of several formats, and times reading them.

Usage: python benches/town.py PRIZECUT BUILDINGS FOLDER. It needs GeoPandas.
"""

import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

import geopandas
import numpy as np
import shapely

BLOCK = 100
PER_STREET = 10
# Those of the streets and of the buildings.
SYSTEMS = {"gpkg": (25832, 25832), "shp": (25832, 4326), "geojson": (4326, 4326)}


def town(count: int) -> list[geopandas.GeoDataFrame]:
    """A grid of bent streets in UTM, and outlines beside them with a dozen properties."""
    rng, side = np.random.default_rng(0), int((count / PER_STREET / 2) ** 0.5) + 1
    starts = np.indices((side, side, 2)).reshape(3, -1).T
    along = np.eye(2)[starts[:, 2]]
    corners = starts[:, :2] * BLOCK + [450_000, 5_500_000]
    points = corners[:, None] + along[:, None] * np.linspace(0, BLOCK, 5)[:, None]
    points[:, 1:-1] += rng.uniform(-2, 2, (len(points), 3, 2))
    kinds = rng.choice(["main", "side"], len(points))
    streets = geopandas.GeoDataFrame(
        {"kind": kinds}, geometry=shapely.linestrings(points), crs=25832
    )

    own = np.arange(count) // PER_STREET
    aside = rng.choice([-1, 1], (count, 1)) * rng.uniform(12, 25, (count, 1))
    centres = corners[own] + along[own] * rng.uniform(15, 85, (count, 1)) + along[own, ::-1] * aside
    values = {f"value_{i}": rng.uniform(0, 100, count).round(2) for i in range(10)}
    values |= {"name": np.arange(count).astype(str), "heat": rng.lognormal(2.5, 1, count).round(1)}
    outlines = shapely.buffer(shapely.points(centres), 6, quad_segs=2)
    return [streets, geopandas.GeoDataFrame(values, geometry=outlines, crs=25832)]


def write(count: int, files: dict[str, list[Path]]) -> None:
    for i, frame in enumerate(town(count)):
        for ending, codes in SYSTEMS.items():
            frame.to_crs(codes[i]).to_file(files[ending][i])


def main() -> None:
    command, count, folder = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    (empty := folder / "empty.json").write_text('{"edges": []}')
    files = {own: [folder / f"{name}.{own}" for name in ("streets", "homes")] for own in SYSTEMS}
    # In a process of its own, whose memory the timed ones do not inherit.
    if not all(own[1].exists() for own in files.values()):
        writer = multiprocessing.Process(target=write, args=(count, files))
        writer.start()
        writer.join()
    formulas = [
        "--convert-costs",
        "if(kind == 'main', 900, 500) * length",
        "--attach-cost",
        "300*x",
    ]
    for ending, (streets, homes) in files.items():
        start = time.perf_counter()
        arguments = [
            str(streets),
            str(empty),
            "--prizes",
            str(homes),
            "--convert-prizes",
            "450*heat",
        ]
        process = subprocess.Popen(
            [command, "check", *arguments, *formulas], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"reading {streets} failed")
        print(f"{ending:8} {time.perf_counter() - start:6.2f} s {usage.ru_maxrss / 1000:6.0f} MB")


if __name__ == "__main__":
    main()
