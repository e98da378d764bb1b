"""The command line, with components of one's own."""

import hashlib
import os
import shlex
import signal
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn

from . import _native
from ._components import Component, declaration

# A launcher says here which sources it was made for.
_SOURCES = "PRIZECUT_SOURCES"


def main(components: Iterable[type[Component]]) -> NoReturn:
    """Makes the calling script the `prizecut` command, in which pipelines can name these classes.

    Studies, tuning and cluster searches start the script again for each run. They count it, and
    the files that define the classes, as the build: after a change, a study repeats its runs.
    """
    classes, script = list(components), sys.modules["__main__"]
    if getattr(script, "__file__", None) is None:
        raise RuntimeError("prizecut.main must be called from a script, which it can start again")
    modules = {
        "__main__",
        _native.__name__,
        *(own.__module__ for c in classes for own in c.__mro__),
    }
    digest = _digest(sorted(modules))
    if os.environ.pop(_SOURCES, digest) != digest:
        sys.exit(f"error: {script.__file__}, a component or prizecut has changed since this began")

    spec = script.__spec__
    start = (
        ["-m", spec.name] if spec and spec.name != "__main__" else [os.path.abspath(sys.argv[0])]
    )
    folders = os.pathsep.join(map(os.path.abspath, sys.path))
    words = [f"{_SOURCES}={digest}", f"PYTHONPATH={folders}", sys.executable, *start]
    # The solver handles Ctrl-C itself, and reports its best tree.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with tempfile.TemporaryDirectory() as folder:
        launcher = Path(folder, "prizecut")
        launcher.write_bytes(os.fsencode(f'#!/bin/sh\nexec env {shlex.join(words)} "$@"\n'))
        launcher.chmod(0o700)
        status = _native.command_line([*map(declaration, classes)], launcher, sys.argv[1:])
    sys.exit(status)


def _digest(modules: list[str]) -> str:
    digest = hashlib.sha256()
    for name in modules:
        if path := getattr(sys.modules.get(name), "__file__", None):
            digest.update(Path(path).read_bytes())
    return digest.hexdigest()[:16]
