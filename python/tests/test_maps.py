"""Maps against GDAL, PROJ and GEOS, by way of GeoPandas."""

import json
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pyogrio
import pyproj
import pytest
from shapely import LineString, Point, box

import prizecut

TOWN = Path(__file__).parents[2] / "examples" / "town"
PRICES = dict(convert_costs="500*x", attach_cost="300*x", convert_prizes="450*heat_mwh")
OPTIONS = dict(root="plant", join_within=1, **PRICES)
GEOD = pyproj.Geod(ellps="WGS84")
# A place in each system. Some have feet, another datum, or a unit that is far from a metre there.
SYSTEMS = {
    4326: (10, 50), 4258: (10, 50), 25832: (9.5, 50), 25833: (3, 50), 3857: (25, 60),
    3395: (25, 60), 3035: (-21.9, 64.1), 3034: (10, 50), 2263: (-74, 40.7), 27700: (-1, 52),
    31467: (9.2, 49), 28992: (5, 52), 2056: (8, 47), 21781: (8, 47), 2154: (3, 46),
    31370: (4.4, 50.8), 5514: (15, 50), 31256: (16.4, 48.2), 2100: (23.7, 38), 5070: (-90, 38),
    3347: (-79, 43.7), 2193: (174.8, -41.3),
}  # fmt: skip


@pytest.fixture(scope="module")
def town():
    return [gpd.read_file(TOWN / f"{name}.geojson") for name in ("streets", "buildings")]


@pytest.fixture(scope="module")
def solved():
    return prizecut.solve(
        prizecut.read(TOWN / "streets.geojson", TOWN / "buildings.geojson", **OPTIONS)
    )


@pytest.mark.parametrize("code", SYSTEMS)
@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson"])
def test_lengths_and_places_are_those_of_proj(code, ending, tmp_path):
    x, y = SYSTEMS[code]
    ends = [(0.004, 0), (0, 0.003), (-0.003, 0.002)]
    lines = gpd.GeoSeries([LineString([(x, y), (x + a, y + b)]) for a, b in ends], crs=4326)
    lines.to_crs(code).to_file(path := tmp_path / f"streets.{ending}")
    home = gpd.GeoDataFrame({"prize": [1]}, geometry=[Point(x - 0.0002, y - 0.0004)], crs=4326)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        *streets, connection = prizecut.read(path, home).costs

    ground = np.array([GEOD.geometry_length(line) for line in lines])
    own = lines.to_crs(code)
    own = own.length.to_numpy() if own.crs.is_projected else ground
    assert streets == pytest.approx(
        own if np.allclose(own, ground, rtol=0.005) else ground, rel=1e-3
    )
    # PROJ may choose another shift between two datums.
    slack = 10 if any("another datum" in str(own.message) for own in caught) else 1.5
    assert connection == pytest.approx(GEOD.inv(x, y, x - 0.0002, y - 0.0004)[2], abs=slack)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "zip", "geojsonl", "geojsons"])
def test_every_format_that_gdal_writes_gives_one_problem(ending, town, solved, tmp_path):
    paths = [tmp_path / f"{name}.{ending.replace('zip', 'shp')}" for name in ("streets", "homes")]
    options = dict(OPTIONS)
    writing = dict(driver="GeoJSONSeq") if "json" in ending else {}
    if ending == "gpkg":
        # Both in one file, which does not say which has the lines.
        paths[1], writing = paths[0], dict(geometry_type="Unknown")
    for frame, path, name in zip(town, paths, ("streets", "homes"), strict=True):
        frame.to_file(path, layer=name, **writing)
    if ending == "zip":
        files, paths = [*tmp_path.iterdir()], [tmp_path / "town.zip"] * 2
        with zipfile.ZipFile(paths[0], "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, f"town/{file.name}")
    before = sorted(tmp_path.iterdir())
    result = prizecut.solve(prizecut.read(*paths, **options))
    assert result.objective == pytest.approx(solved.objective, rel=1e-9)
    assert sorted(tmp_path.iterdir()) == before


def test_frames_come_and_go_and_the_pipes_carry_what_is_beyond_them(town, solved):
    streets, homes = town[0].to_crs(25832), town[1].to_crs(3857)
    plant = homes[homes["name"] == "plant"]
    homes = homes.drop(plant.index).assign(
        geometry=lambda own: own.buffer(6), when=np.datetime64("NaT", "s")
    )
    problem = prizecut.read(
        streets, homes, plants=plant, join_within=1, demand="heat_mwh", **PRICES
    )
    result = prizecut.solve(problem)
    assert result.objective == pytest.approx(solved.objective, rel=1e-3)

    pipes, points = result.to_geopandas(), result.to_geopandas("points")
    assert pipes.crs == points.crs == streets.crs
    assert pipes.length.to_numpy() == pytest.approx(pipes.tree_length, abs=1e-3)
    tree = nx.from_pandas_edgelist(pipes, "tree_source", "tree_target", True, nx.DiGraph)
    served = points[points.tree_kind == "customer"].set_index("tree_vertex")
    for _, v, pipe in tree.edges(data=True):
        beyond = served.heat_mwh[served.index.isin(nx.descendants(tree, v) | {v})]
        assert (pipe["tree_customers"], pipe["tree_demand"]) == (len(beyond), beyond.sum())
    distances = nx.shortest_path_length(tree, "plant", weight="tree_length")
    assert served.tree_distance.to_dict() == pytest.approx({v: distances[v] for v in served.index})
    totals = result.network
    assert (totals["customers_served"], totals["demand"]) == (len(served), homes.heat_mwh.sum())
    assert [totals["length"], totals["cost"]] == pytest.approx(
        [pipes.tree_length.sum(), pipes.tree_cost.sum()]
    )

    with pytest.raises(
        ValueError, match=r"^prizes: feature 1: the prize needs `when`, which is missing"
    ):
        prizecut.read(streets, homes, convert_prizes="when")


def test_an_outline_has_the_area_and_the_centroid_of_geos():
    outline = box(0, 10, 30, 20).union(box(0, 10, 10, 50)).difference(box(2, 12, 6, 16))
    frames = [
        gpd.GeoSeries([own], crs=25832).translate(5e5, 55e5)
        for own in (LineString([(-9, 0), (99, 0)]), outline)
    ]
    problem = prizecut.read(
        frames[0], frames[1].to_crs(4326), convert_prizes="area", plant=Point(5e5, 55e5)
    )
    assert problem.prizes[0] == pytest.approx(outline.area, rel=1e-4)
    assert max(problem.costs[-2:]) == pytest.approx(outline.centroid.y, abs=0.01)


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
@pytest.mark.parametrize(
    "system", [4326, 25832, "+proj=tmerc +lon_0=10 +x_0=9000 +ellps=GRS80", None]
)
def test_gdal_reads_what_we_write_and_saves_it_again(ending, system, town, tmp_path):
    streets, homes = (own.to_crs(system or 25832) for own in town)
    streets = streets.assign(fid=range(len(streets)), id=range(len(streets)), geom="x")
    options = dict(OPTIONS)
    if system is None:
        streets, homes = (own.set_crs(None, allow_override=True) for own in (streets, homes))
        options["coordinates"] = "plane"
    result = prizecut.solve(prizecut.read(streets, homes, **options))
    result.write(path := tmp_path / f"tree.{ending}")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pipes = pyogrio.read_dataframe(path, layer="pipes" if ending == "gpkg" else None)
        pipes.to_file(tmp_path / "again.gpkg")
    pipes = pipes[pipes.geom_type == "LineString"]
    assert (
        pipes.crs.equals(streets.crs, ignore_axis_order=True)
        if system
        else pipes.crs.is_engineering
    )
    assert list(pipes.geometry) == list(result.to_geopandas().geometry)
    assert pipes.tree_cost.sum() == pytest.approx(result.network["cost"])
    assert pipes.input_fid.dropna().duplicated().any()


def test_projected_graphml_keeps_its_system(tmp_path):
    graph = nx.Graph(crs="epsg:32633")
    graph.add_nodes_from([(v, dict(x=5e5 + v, y=6e6, prize=9)) for v in (0, 1)])
    graph.add_edge(0, 1, length=1)
    nx.write_graphml(graph, tmp_path / "streets.graphml")
    prizecut.solve(prizecut.read(tmp_path / "streets.graphml")).write(
        path := tmp_path / "tree.geojson"
    )
    assert gpd.read_file(path).crs == "EPSG:32633"
    assert len(json.loads(path.read_text())["features"]) == 3
