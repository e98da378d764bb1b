"""Checks that imports run one way in core/, and that no crate outgrows the others."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Each may use those before it.
ROOMS = ["model", "graph", "engine", "checks"]
COMPONENTS = ["reductions", "heuristics", "lp", "exact"]
MAX_SHARE = 0.25


def dependencies(folder: Path) -> set[str]:
    """Our own crates among those that a crate needs."""
    table = (folder / "Cargo.toml").read_text().split("[dependencies]")[1].split("\n[")[0]
    return set(re.findall(r"^prizecut-(\w+)", table, re.MULTILINE))


def first_segments(code: str, prefix: str) -> Iterator[str]:
    """`a` and `b` of `prefix::a::x` and of `prefix::{a, b::{x, y}}`."""
    for path in re.findall(rf"(?<![\w:]){prefix}::(\w+|\{{[^;]*)", code):
        yield from re.findall(r"(?:^|[{,])\s*(\w+)", re.sub(r"::\{[^}]*\}", "", path))


def imports(source: Path) -> dict[str, set[str]]:
    """For each module at the top of a crate, the others that it names."""
    exports = re.findall(r"^pub use (\w+)::([^;]*);", (source / "lib.rs").read_text(), re.MULTILINE)
    homes = {name: module for module, names in exports for name in re.findall(r"\w+", names)}
    used: dict[str, set[str]] = {}
    for file in source.rglob("*.rs"):
        parts = file.relative_to(source).with_suffix("").parts
        code = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests")[0])
        way_up = "::".join(["super"] * (len(parts) - (parts[-1] == "mod")))
        names = [*first_segments(code, "crate"), *first_segments(code, way_up)]
        used.setdefault(parts[0], set()).update(homes.get(name, name) for name in names)
    return {module: others - {module} for module, others in used.items()}


def faults() -> Iterator[str]:
    for place, room in enumerate(ROOMS):
        for other in dependencies(ROOT / "core" / room) - set(ROOMS[:place]):
            yield f"core/{room} must not depend on {other}"
        try:
            TopologicalSorter(imports(ROOT / "core" / room / "src")).prepare()
        except CycleError as error:
            yield f"in core/{room}, imports run in a circle: {' <- '.join(error.args[1])}"
    for crate in COMPONENTS:
        for other in dependencies(ROOT / crate) - {"core"}:
            yield f"{crate} must reach {other} through core"

    sources = [ROOT / "src", *ROOT.glob("*/src"), *ROOT.glob("core/*/src")]
    lines = {own: sum(f.read_text().count("\n") for f in own.rglob("*.rs")) for own in sources}
    for source, count in lines.items():
        if (share := count / sum(lines.values())) > MAX_SHARE:
            yield f"{source.relative_to(ROOT)} has {share:.0%} of the source"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
