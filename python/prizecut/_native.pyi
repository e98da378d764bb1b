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
        maximise: bool,
    ) -> Instance: ...

class Pipeline:
    def __new__(cls, name_or_path: str) -> Pipeline: ...

class Solution:
    def summary(self) -> tuple[str, float | None, float | None, float | None, int, float]: ...
    def vertices(self) -> bytes: ...
    def edges(self) -> bytes: ...
    def unconnected(self) -> list[list[int]]: ...
    def components(self) -> str: ...

def read(path: str | PathLike[str], prizes: str | PathLike[str] | None) -> dict[str, Any]: ...
def solve(
    instances: list[Instance],
    pipeline: Pipeline,
    threads: int | None,
    time_limit: float | None,
    seed: int,
) -> list[Solution]: ...
