"""Maturin's build backend, with the tools that HiGHS needs, and with the commands in the wheel.

The commands are the real executables, not Python entry points: a study starts one for each run and
times it, and a cluster search keeps a copy of its own.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import maturin

import licences

Settings = Mapping[str, Any] | None


def _arguments(settings: Settings) -> list[str]:
    """What the user has for maturin, as in `--config-settings=build-args=--no-default-features`."""
    return list(maturin.get_maturin_pep517_args(settings))


def _features(settings: Settings) -> list[str]:
    """Those of the arguments that choose features, for cargo."""
    words = " ".join(_arguments(settings)).replace("--features ", "--features=").split()
    return [own for own in words if own.startswith(("--no-default-features", "--features="))]


def _has_highs(settings: Settings) -> bool:
    features = _features(settings)
    return "--no-default-features" not in features or "highs" in " ".join(features)


def _output(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    return done.stdout.strip()


def _workspace() -> Path:
    return Path(_output("cargo", "locate-project", "--workspace", "--message-format=plain")).parent


def _prepare_highs(settings: Settings) -> None:
    # With zig, maturin names the compilers in a toolchain file of its own.
    if "--zig" not in _arguments(settings):
        os.environ.setdefault("CMAKE_TOOLCHAIN_FILE", str(_workspace() / "lp" / "unity.cmake"))
    if "LIBCLANG_PATH" in os.environ:
        return
    try:
        import clang
    except ImportError:
        return  # Without build isolation, the system's libclang is used.
    os.environ["LIBCLANG_PATH"] = str(Path(clang.__file__).parent / "native")
    # The wheel has no stddef.h and the like: borrow the C compiler's.
    headers = _output(*shlex.split(os.environ.get("CC", "cc")), "-print-file-name=include")
    others = os.environ.get("BINDGEN_EXTRA_CLANG_ARGS", "")
    os.environ["BINDGEN_EXTRA_CLANG_ARGS"] = f"-I{shlex.quote(headers)} {others}"


def _unpacked(folder: Path) -> Path:
    """Unpacks the one wheel in a folder."""
    [wheel] = folder.glob("*.whl")
    _output(sys.executable, "-m", "wheel", "unpack", "--dest", folder, wheel)
    [contents] = (path for path in folder.iterdir() if path.is_dir())
    return contents


def _add_licences(contents: Path, settings: Settings) -> None:
    [info] = contents.glob("*.dist-info")
    features, has_zig = _features(settings), "--zig" in _arguments(settings)
    names = licences.write(info / "licenses", _workspace(), features=features, has_zig=has_zig)
    first, rest = (info / "METADATA").read_text(encoding="utf-8").split("\n", 1)
    lines = [first, *(f"License-File: {name}" for name in names), rest]
    (info / "METADATA").write_text("\n".join(lines), encoding="utf-8")


def _build(hook: Callable[..., str], destination: str, settings: Settings) -> str:
    if _has_highs(settings):
        _prepare_highs(settings)
    arguments = _arguments(settings)
    if "--compatibility" not in arguments:
        arguments += ["--compatibility", "linux"]
    with tempfile.TemporaryDirectory() as module, tempfile.TemporaryDirectory() as commands:
        name = hook(module, settings)
        # This links what the module's build has compiled.
        binaries = ["maturin", "build", "--release", "--bindings", "bin", "--out", commands]
        manifest = ["--manifest-path", str(_workspace() / "Cargo.toml")]
        # Elsewhere, maturin would find this package's settings, and zig its own headers by a
        # relative path.
        _output(*binaries, *manifest, *arguments, folder=Path(commands))
        contents = _unpacked(Path(module))
        [data] = _unpacked(Path(commands)).glob("*.data")
        shutil.move(data, contents)
        _add_licences(contents, settings)
        _output(sys.executable, "-m", "wheel", "pack", "--dest-dir", module, contents)
        shutil.move(Path(module, name), Path(destination, name))
    return name


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    own = ["cmake==3.31.6", "libclang==18.1.1"] if _has_highs(config_settings) else []
    return [*maturin.get_requires_for_build_wheel(config_settings), *own]


get_requires_for_build_editable = get_requires_for_build_wheel


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return _build(maturin.build_wheel, wheel_directory, config_settings)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return _build(maturin.build_editable, wheel_directory, config_settings)


def __getattr__(hook: str) -> Any:
    return getattr(maturin, hook)
