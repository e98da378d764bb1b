"""Prints a program that uses every public item of some releases, with its released type.

Usage: python3 .ci/released_api.py COMMIT... > tests/released/api.rs

It reads rustdoc's JSON, which is not stable: this fits Rust 1.95. So the program is stored.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]
HEAD = """//! Every public item of the releases {}. Written by `.ci/released_api.py`.
#![allow(warnings, clippy::all)]
"""
NO_LIBRARIES = ["prizecut-benches", "prizecut-python", "outside", "triangle"]
UNSTABLE = {"Freeze", "UnsafeUnpin", "StructuralPartialEq"}
FACADES = {"serde_core": "serde", "clap_builder": "clap"}
ELSEWHERE = {"DeserializeOwned": "de::", "RawValue": "value::"}


class UnnameableError(Exception):
    """A type has no public path."""


def kind_of(value: Json) -> tuple[str, Any]:
    return next(iter(value.items()))


def document(commit: str, folder: Path) -> list[Json]:
    """The library crates of a commit."""
    tree, target = folder / commit, folder / "target"
    tree.mkdir()
    archive = subprocess.check_output(["git", "archive", commit])
    subprocess.run(["tar", "-x", "--touch", "-C", tree], input=archive, check=True)
    flags = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": "-Zunstable-options --output-format=json"}
    command = ["cargo", "doc", "--quiet", "--workspace", "--lib", "--no-deps"]
    command += ["--no-default-features", f"--target-dir={target}"]
    command += [f"--exclude={name}" for name in NO_LIBRARIES]
    subprocess.run(command, cwd=tree, env=os.environ | flags, check=True)
    files = sorted(target.glob("doc/prizecut*.json"))
    crates = [json.loads(file.read_text()) for file in files]
    for file in files:
        file.unlink()
    return crates


def exports(crate: Json, module: Json, prefix: str) -> Iterator[tuple[str, int]]:
    """Each public path below a module, with the id of its item."""
    for child in module["inner"]["module"]["items"]:
        item = crate["index"][str(child)]
        use = item["inner"].get("use", {"name": item["name"], "id": child})
        yield f"{prefix}::{use['name']}", use["id"]
        target = crate["index"].get(str(use["id"]))
        if target and "module" in target["inner"]:
            yield from exports(crate, target, f"{prefix}::{use['name']}")


class Writer:
    """Writes one crate's items as Rust."""

    def __init__(self, crate: Json, public: dict[tuple[str, ...], str]) -> None:
        self.crate, self.public, self.this = crate, public, ""

    def items(self, ids: list[int | None]) -> list[Json]:
        return [self.crate["index"][str(own)] for own in ids if str(own) in self.crate["index"]]

    def path(self, path: Json) -> str:
        first, *rest = self.crate["paths"].get(str(path["id"]), {"path": ["prizecut"]})["path"]
        if first in ("std", "core", "alloc"):
            name = "::".join(["std", *rest[: 1 + ("atomic" in rest)], rest[-1]])
        elif not first.startswith("prizecut"):
            name = f"{FACADES.get(first, first)}::{ELSEWHERE.get(rest[-1], '')}{rest[-1]}"
        elif not (name := self.public.get((first, *rest), "")):
            raise UnnameableError(path["path"])
        kind, own = kind_of(path["args"] or {"none": None})
        if kind == "parenthesized":
            result = f" -> {self.type(own['output'])}" if own["output"] else ""
            return f"{name}({', '.join(map(self.type, own['inputs']))}){result}"
        arguments = [self.argument(*kind_of(each)) for each in own["args"]] if own else []
        for each in own["constraints"] if own else []:
            arguments.append(f"{each['name']} = {self.type(each['binding']['equality']['type'])}")
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def argument(self, kind: str, own: Any) -> str:
        return self.type(own) if kind == "type" else str(own["expr"] if kind == "const" else own)

    def bounds(self, bounds: list[Json]) -> str:
        def bound(kind: str, own: Any) -> str:
            if kind != "trait_bound":
                return str(own)
            return ("?" if own["modifier"] == "maybe" else "") + self.path(own["trait"])

        return " + ".join(bound(*kind_of(each)) for each in bounds if "use" not in each)

    def type(self, value: Json) -> str:
        match kind_of(value):
            case "resolved_path", own:
                return self.path(own)
            case "generic", "Self":
                return self.this
            case "generic" | "primitive", own:
                return str(own)
            case "borrowed_ref", own:
                words = [own["lifetime"], "mut" * own["is_mutable"], self.type(own["type"])]
                return "&" + " ".join(filter(None, words))
            case "slice", own:
                return f"[{self.type(own)}]"
            case "array", own:
                return f"[{self.type(own['type'])}; {own['len']}]"
            case "tuple", own:
                return "(" + "".join(f"{self.type(each)}," for each in own) + ")"
            case "impl_trait", own:
                return f"impl {self.bounds(own)}"
            case "dyn_trait", own:
                return f"(dyn {' + '.join(self.path(each['trait']) for each in own['traits'])})"
            case kind, _:
                raise UnnameableError(kind)

    def function(self, generics: list[Json], signature: str, body: str, more: str = "") -> str:
        """One that is only compiled."""
        lifetimes, others, clauses = [], [more] if more else [], []
        for own in generics:
            for parameter in own["params"]:
                name, (kind, detail) = parameter["name"], kind_of(parameter["kind"])
                if kind == "lifetime":
                    lifetimes.append(name)
                elif kind == "const":
                    others.append(f"const {name}: {self.type(detail['type'])}")
                elif not detail["is_synthetic"]:
                    others.append(f"{name}: {self.bounds(detail['bounds'])}")
            for each in (clause["bound_predicate"] for clause in own["where_predicates"]):
                clauses.append(f"{self.type(each['type'])}: {self.bounds(each['bounds'])}")
        parameters = f"<{', '.join(lifetimes + others)}>" if lifetimes or others else ""
        where = f" where {', '.join(clauses)}" if clauses else ""
        return f"const _: () = {{ fn f{parameters}{signature}{where} {{ {body} }} }};"

    def member(self, path: str, item: Json, outer: list[Json], more: str = "") -> Iterator[str]:
        """A function or a constant."""
        kind, own = kind_of(item["inner"])
        if kind in ("constant", "assoc_const"):
            yield self.function(outer, "()", f"let _: {self.type(own['type'])} = {path};", more)
        elif kind == "function":
            inputs, output = own["sig"]["inputs"], own["sig"]["output"]
            arguments = ", ".join(f"a{i}: {self.type(each[1])}" for i, each in enumerate(inputs))
            given = [
                parameter["name"]
                for parameter in own["generics"]["params"]
                if "lifetime" not in parameter["kind"] and " " not in parameter["name"]
            ]
            call = path + (f"::<{', '.join(given)}>" if given else "")
            call += f"({', '.join(f'a{i}' for i in range(len(inputs)))})"
            result = self.type(output) if output else "()"
            body = f"let _: {'_' if 'impl ' in result else result} = {call};"
            yield self.function([*outer, own["generics"]], f"({arguments})", body, more)

    def fields(self, pattern: str, shape: Json | str, generics: Json) -> Iterator[str]:
        """Those of a struct or a variant."""
        kind, own = kind_of({shape: []} if isinstance(shape, str) else shape)
        fields = self.items(own["fields"] if kind in ("plain", "struct") and own else own)
        names = "".join(f"{field['name']}: a{i}, " for i, field in enumerate(fields))
        types = (self.type(field["inner"]["struct_field"]) for field in fields)
        body = " ".join(f"let _: &{each} = a{i};" for i, each in enumerate(types))
        test = f"if let {pattern} {{ {names}.. }} = a {{ {body} }}"
        yield self.function([generics], f"(a: &{self.this})", test)

    def impls(self, ids: list[int | None]) -> Iterator[str]:
        traits: dict[tuple[str, str], tuple[Json, list[str]]] = {}
        for own in (item["inner"]["impl"] for item in self.items(ids)):
            if own["blanket_impl"] or own["is_negative"]:
                continue
            self.this = self.type(own["for"])
            if not own["trait"]:
                for item in self.items(own["items"]):
                    path = f"<{self.this}>::{item['name']}"
                    yield from self.member(path, item, [own["generics"]])
            elif own["trait"]["path"] not in UNSTABLE:
                try:
                    name = self.path(own["trait"])
                except UnnameableError:
                    continue
                key = self.this, json.dumps(own["generics"])
                traits.setdefault(key, (own["generics"], []))[1].append(name)
        for (this, _), (generics, names) in traits.items():
            # Elided lifetimes have no place in a bound.
            wanted = " + ".join(names).replace("&", "&'static ").replace("'static '", "'")
            wanted = wanted.replace("'_", "'static")
            signature = f"(a: *const {this}) -> *const (impl ?Sized + {wanted})"
            yield self.function([generics], signature, "a")

    def item(self, path: str, item: Json) -> Iterator[str]:
        kind, own = kind_of(item["inner"])
        if kind in ("struct", "enum"):
            parameters = ", ".join(each["name"] for each in own["generics"]["params"])
            self.this = f"{path}<{parameters}>" if parameters else path
            if kind == "struct":
                yield from self.fields(path, own["kind"], own["generics"])
            for variant in self.items(own.get("variants", [])):
                shape = variant["inner"]["variant"]["kind"]
                yield from self.fields(f"{path}::{variant['name']}", shape, own["generics"])
            yield from self.impls(own["impls"])
        elif kind == "trait":
            self.this = "This"
            for member in self.items(own["items"]):
                name = f"<This as {path}>::{member['name']}"
                yield from self.member(name, member, [], f"This: {path}")
        else:
            yield from self.member(path, item, [])


def uses(crates: list[Json]) -> Iterator[str]:
    roots = [crate["index"][str(crate["root"])] for crate in crates]
    found = [
        (crate, path, own, tuple(crate["paths"][str(own)]["path"]))
        for crate, root in zip(crates, roots, strict=True)
        for path, own in exports(crate, root, root["name"])
    ]
    by_length = sorted(found, key=lambda export: -len(export[1]))
    public = {origin: path for _, path, _, origin in by_length}
    for crate, path, own, origin in found:
        yield f"use {path} as _;"
        if str(own) in crate["index"]:
            yield from Writer(crate, public).item(public[origin], crate["index"][str(own)])
        else:
            # A module of another crate.
            below = (other for _, other, _, _ in found if other.startswith("::".join(origin) + ":"))
            yield from (f"use {other.replace('::'.join(origin), path, 1)} as _;" for other in below)


def main(commits: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        lines = [line for commit in commits for line in uses(document(commit, Path(folder)))]
    print(HEAD.format(" and ".join(commits)), *dict.fromkeys(lines), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
