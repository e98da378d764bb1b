"""GeoDataFrames in and out. Either way they travel as GeoJSON."""

from __future__ import annotations

import json
import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import geopandas


def is_frame(value: object) -> bool:
    """Whether it is a GeoDataFrame or a GeoSeries, without importing those."""
    return hasattr(type(value), "geom_type") and hasattr(type(value), "crs")


def place(value: Any) -> Any:
    """A Shapely point as the text for a place, also in a list."""
    if getattr(value, "geom_type", None) == "Point":
        return f"{value.x!r},{value.y!r}"
    return [*map(place, value)] if isinstance(value, list | tuple) else value


def plants(value: Any) -> Any:
    """`(x, y)` and `(x, y, cost)` as the text for a plant, also in a list."""
    if not isinstance(value, list | tuple):
        return place(value)
    if value and all(isinstance(x, int | float | np.number) for x in value):
        return ",".join(map(str, value))
    return [*map(plants, value)]


def _cell(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, np.floating):
        # A float32 keeps the digits that it shows.
        value = float(str(value))
    elif isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [*map(_cell, value)]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, bool | int | float | None) else str(value)


def _column(column: Any) -> list[Any]:
    values = column.to_numpy() if column.dtype == np.float32 else column.tolist()
    return [
        None if gap else _cell(x) for x, gap in zip(values, column.isna().tolist(), strict=True)
    ]


def write(frame: Any, path: str) -> str:
    """Writes a GeoDataFrame with its system, and its index for the features' ids."""
    import shapely

    frame = frame if hasattr(frame, "columns") else frame.to_frame("geometry")
    others = frame.drop(columns=frame.geometry.name)
    names = [*map(str, others.columns)]
    columns = [_column(others.iloc[:, i]) for i in range(len(names))]
    shapes = shapely.to_geojson(np.asarray(frame.geometry))
    system = frame.crs and {"type": "name", "properties": {"name": frame.crs.to_wkt()}}
    with open(path, "w", encoding="utf-8") as out:
        out.write(f'{{"type":"FeatureCollection","crs":{json.dumps(system)},"features":[')
        for i, (label, shape, *cells) in enumerate(zip(frame.index, shapes, *columns, strict=True)):
            text = "/".join(map(str, label)) if isinstance(label, tuple) else str(label)
            own = {
                "type": "Feature",
                "id": text,
                "properties": dict(zip(names, cells, strict=True)),
            }
            out.write(f'{"," if i else ""}{json.dumps(own)[:-1]},"geometry":{shape or "null"}}}')
        out.write("]}")
    return path


def read(path: str | os.PathLike[str], part: str) -> geopandas.GeoDataFrame:
    """The "pipes" or the "points" of a solution."""
    import geopandas

    kinds = {"pipes": "LineString", "points": "Point"}
    if part not in kinds:
        raise ValueError(f'part must be "pipes" or "points", not {part!r}')
    with open(path, encoding="utf-8") as file:
        collection = json.load(file)
    name = collection["crs"]["properties"]["name"]
    system = (
        None if name.startswith("LOCAL_CS") else "EPSG:4326" if name.endswith("CRS84") else name
    )
    features = [own for own in collection["features"] if own["geometry"]["type"] == kinds[part]]
    if not features:
        return geopandas.GeoDataFrame({"tree_kind": []}, geometry=[], crs=system)
    return geopandas.GeoDataFrame.from_features(features, crs=system)
