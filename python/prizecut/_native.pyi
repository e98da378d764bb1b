from os import PathLike
from typing import Any

VERSION: str

class Instance:
    def __new__(
        cls,
        ends: bytes,
        costs: tuple[bool, bytes],
        prizes: tuple[bool, bytes],
        vertex_costs: tuple[bool, bytes],
        required: list[int],
        forest: tuple[float, list[int] | None] | None,
        objective: tuple[bool, float],
    ) -> Instance: ...

class Pipeline:
    def __new__(cls, name_or_path: str) -> Pipeline: ...

class Solution:
    def summary(self) -> tuple[str, float | None, float | None, float | None, int, float]: ...
    def details(self) -> tuple[str, bool, str | None, int]: ...
    def vertices(self) -> bytes: ...
    def edges(self) -> bytes: ...
    def unconnected(self) -> list[list[int]]: ...
    def components(self) -> str: ...

def read(
    paths: list[str | PathLike[str] | None], options: list[tuple[str, str]]
) -> dict[str, Any]: ...
def write(
    path: str | PathLike[str],
    format: str | None,
    instance: Instance,
    labels: tuple[list[str] | None, str | None, list[str]],
    found: Any,
) -> str | None: ...
def solve(
    instances: list[Instance],
    pipeline: Pipeline,
    threads: int | None,
    time_limit: float | None,
    seed: int,
) -> list[Solution]: ...
