"""The licence texts of all that is linked into the module and the commands."""

import importlib.util
import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

OURS = ("LICENSE-MIT", "LICENSE-APACHE")
OTHERS = "LICENSES-THIRD-PARTY"

_LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice|third.party", re.IGNORECASE)


def _output(*command: str, folder: Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def _linked_crates(workspace: Path, features: list[str]) -> list[dict[str, Any]]:
    """Cargo's description of each. Build scripts and macros leave nothing of theirs in a binary."""
    packages = ["--package=prizecut", "--package=prizecut-python", "--edges=normal,no-proc-macro"]
    tree = _output("cargo", "tree", *packages, "--prefix=none", *features, folder=workspace)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = re.findall(r"host: (\S+)", _output("rustc", "-vV", folder=workspace))[0]
    options = ["--format-version=1", f"--filter-platform={host}"]
    crates = json.loads(_output("cargo", "metadata", *options, folder=workspace))["packages"]
    return [
        own for own in crates if own["source"] and (own["name"], f"v{own['version']}") in linked
    ]


def _files(folder: Path) -> list[Path]:
    """At any depth, since a crate may bring other libraries with it, as highs-sys does HiGHS."""
    named = (path for path in folder.rglob("*") if _LICENCE_FILE.match(path.name))
    return sorted(path for path in named if path.is_file() and path.suffix != ".rs")


def _sections(workspace: Path, features: list[str], has_zig: bool) -> Iterator[tuple[str, str]]:
    """A title and a text for each licence."""

    def read(path: Path) -> str:
        return path.read_text(encoding="utf-8", errors="replace")

    for crate in _linked_crates(workspace, features):
        folder, name = Path(crate["manifest_path"]).parent, f"{crate['name']} {crate['version']}"
        files = _files(folder)
        yield from ((f"{name}: {path.relative_to(folder)}", read(path)) for path in files)
        if not any(path.parent == folder for path in files):
            owner = ", ".join(crate["authors"]) or f"the authors of {crate['name']}"
            if "MIT" not in re.split(r" OR |/", crate["license"] or ""):
                raise RuntimeError(f"{name} has no licence file, and is under {crate['license']}")
            terms = re.sub(r"Copyright .*", f"Copyright (c) {owner}", read(workspace / OURS[0]))
            yield f"{name}: MIT, as its manifest says", terms

    documents = Path(
        _output("rustc", "--print=sysroot", folder=workspace).strip(), "share/doc/rust"
    )
    title, notices = "Rust's standard library", documents / "COPYRIGHT-library.html"
    yield f"{title}: MIT OR Apache-2.0", read(workspace / OURS[1])
    # A distribution's own Rust may keep them elsewhere.
    if notices.is_file():
        yield f"{title}: {notices.name}", re.sub(r"\n\s*\n", "\n", read(notices))
    if has_zig and (zig := importlib.util.find_spec("ziglang")) and zig.origin:
        folder = Path(zig.origin).parent
        yield "Zig's runtime", read(folder / "LICENSE")
        for library in ("libcxx", "libcxxabi", "libunwind"):
            yield f"LLVM's {library}", read(folder / "lib" / library / "LICENSE.TXT")


def write(folder: Path, workspace: Path, *, features: list[str], has_zig: bool) -> list[str]:
    """Writes our licences and those of the others to a folder, and returns the files' names."""
    titles: dict[str, list[str]] = {}
    for title, text in _sections(workspace, features, has_zig):
        titles.setdefault(text.strip(), []).append(title)
    rule = "=" * 80
    parts = ("\n".join([rule, *names, rule, "", text, "", ""]) for text, names in titles.items())
    folder.mkdir(parents=True, exist_ok=True)
    (folder / OTHERS).write_text("".join(parts), encoding="utf-8")
    for name in OURS:
        (folder / name).write_bytes((workspace / name).read_bytes())
    return [*OURS, OTHERS]
