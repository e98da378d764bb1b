"""The solver and its own checker, as programs on the PATH."""

import json
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from .proof import Claim, Verdict
from .samples import Sample


class NoProof(Exception):
    """The solver failed, or took far too long."""


@dataclass(frozen=True)
class Outcome:
    """What the two checkers must agree on."""

    status: int
    claim: Claim | None
    trusted: int

    @staticmethod
    def of(verdict: Verdict) -> "Outcome":
        accepted = verdict.status in (0, 3)
        return Outcome(verdict.status, verdict.claim, verdict.log.trusted.total() * accepted)


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=30)


def solve(folder: Path, sample: Sample, options: list[str]) -> tuple[bytes, bytes]:
    """The file that the proof is about, and the proof."""
    instance, proof = folder / "sample.stp", folder / "sample.proof"
    instance.write_text(sample.text())
    fixed = ["--threads=1", "--node-limit=40", "--json", f"--certificate={proof}"]
    try:
        result = run("prizecut", "solve", instance, *fixed, *sample.flags, *options)
    except subprocess.TimeoutExpired as error:
        raise NoProof(str(error)) from None
    certificate = json.loads(result.stdout or "{}").get("certificate")
    if not certificate:
        raise NoProof(f"no proof from {result.args}:\n{result.stderr}")
    return Path(certificate["instance"]).read_bytes(), proof.read_bytes()


def verify(folder: Path, instance: bytes, proof: bytes) -> tuple[Outcome, str]:
    """What `prizecut-verify` finds, and its output."""
    (folder / "instance.stp").write_bytes(instance)
    (folder / "proof").write_bytes(proof)
    result = run("prizecut-verify", folder / "instance.stp", folder / "proof")
    lines = [line.split() for line in result.stdout.splitlines()]
    values = {words[0]: words[1] for words in lines if len(words) > 1}
    claim = None
    if "objective" in values:
        claim = Claim(Fraction(values["objective"]), Fraction(values["bound"]))
    trusted = sum(int(words[1]) for words in lines if words[:1] == ["trusted"])
    return Outcome(result.returncode, claim, trusted), result.stdout + result.stderr
