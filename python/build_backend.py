"""Maturin's build backend, with PyPI's libclang set up for the HiGHS bindings."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Any

import maturin


def _provide_libclang() -> None:
    if "LIBCLANG_PATH" in os.environ:
        return
    import clang

    os.environ["LIBCLANG_PATH"] = str(Path(clang.__file__).parent / "native")
    # The wheel has no stddef.h and the like: borrow the C compiler's.
    query = [*shlex.split(os.environ.get("CC", "cc")), "-print-file-name=include"]
    headers = subprocess.run(query, check=True, capture_output=True, text=True).stdout.strip()
    others = os.environ.get("BINDGEN_EXTRA_CLANG_ARGS", "")
    os.environ["BINDGEN_EXTRA_CLANG_ARGS"] = f"-I{shlex.quote(headers)} {others}"


def __getattr__(hook: str) -> Any:
    if hook in ("build_wheel", "build_editable"):
        _provide_libclang()
    return getattr(maturin, hook)
