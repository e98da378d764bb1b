"""Runs the manual's `console` blocks, and compares what they print with what they show.

A page's commands run one after the other, in a folder with a copy of `examples` and `configs`. They
must succeed, and each line that is shown must appear in that order. `…` stands for any text.
A block that begins with a comment naming a file of `examples/` must be a part of that file.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def faults_of_command(command: str, shown: list[str], folder: str) -> Iterator[str]:
    run = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    printed = iter(run.stdout.splitlines())
    if run.returncode:
        yield f"`{command}` exits with {run.returncode}:\n{run.stderr}"
        return
    for line in shown:
        pattern = ".*".join(re.escape(part) for part in line.split("…"))
        if line != "…" and not any(re.fullmatch(pattern, own.rstrip()) for own in printed):
            yield f"`{command}` does not print `{line}`, but:\n{run.stdout}"
            return


def faults_of_page(text: str, folder: str) -> Iterator[str]:
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if quoted := re.match(r"(?://|#) (examples/\S+)\n", block):
            if block[quoted.end() :] not in (ROOT / quoted[1]).read_text():
                yield f"a block is not a part of {quoted[1]}"
        elif language == "console":
            for exchange in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, *shown = exchange.splitlines()
                yield from faults_of_command(command, shown, folder)


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]] or [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    faults = []
    for page in sorted(pages):
        with tempfile.TemporaryDirectory() as folder:
            for name in ["examples", "configs"]:
                shutil.copytree(ROOT / name, Path(folder, name))
            faults += [f"{page.name}: {own}" for own in faults_of_page(page.read_text(), folder)]
    print("\n".join(faults) or f"the commands of {len(pages)} pages print what they show")
    return 1 if faults else 0


sys.exit(main())
