"""Requires that this checker and `prizecut-verify` agree, on the solver's proofs and on mutants."""

import argparse
import gzip
import sys
import tempfile
from pathlib import Path
from random import Random

from . import mutations
from .forgeries import forgeries
from .mutations import Accepted
from .programs import NoProof, Outcome, solve, verify
from .proof import REJECTED, TRUSTED, VERIFIED, Verdict, judge
from .recipes import PIPELINES, RECIPES
from .samples import Sample
from .tally import KINDS, NOT_WRITTEN, Tally

STORED = Path(__file__).resolve().parents[2] / "tests" / "stored" / "4"
# For each seed. There are more rounds while the solver has not written some kind, and more
# mutants of a kind while it has never been rejected.
ROUNDS, MOST_ROUNDS = 2, 8
MUTANTS_OF_A_KIND, MOST_MUTANTS_OF_A_KIND = 40, 400
INVENTED_STEPS, CHANGED_INSTANCES = 600, 400
# Longer proofs are checked but not mutated.
MOST_BYTES = 20_000


class Comparison:
    def __init__(self, folder: Path, keep: Path | None) -> None:
        self.folder = folder
        self.keep = keep
        self.tally = Tally()
        self.proofs = 0
        self.failures = 0

    def check(self, name: str, instance: bytes, proof: bytes, mutated: bool) -> Verdict:
        verdict = judge(instance, proof)
        outcome, output = verify(self.folder, instance, proof)
        if outcome == Outcome.of(verdict) and (mutated or outcome.status in (VERIFIED, TRUSTED)):
            self.tally.add(verdict, mutated)
            return verdict
        self.fail(f"{name}\n{output}but {Outcome.of(verdict)} {verdict.reason}", instance, proof)
        return verdict

    def fail(self, message: str, instance: bytes, proof: bytes = b"") -> None:
        self.failures += 1
        print(f"FAILURE {self.failures}: {message}\n")
        if self.keep:
            self.keep.mkdir(parents=True, exist_ok=True)
            (self.keep / f"{self.failures}.stp").write_bytes(instance)
            (self.keep / f"{self.failures}.proof").write_bytes(proof)

    def honest(self, name: str, instance: bytes, proof: bytes) -> list[Accepted]:
        """Checks a proof of the solver's, and returns it if it is fit for mutation."""
        self.proofs += 1
        verdict = self.check(name, instance, proof, mutated=False)
        data = gzip.decompress(proof)
        fit = verdict.status in (VERIFIED, TRUSTED) and len(data) <= MOST_BYTES
        return [Accepted(name, instance, data, verdict.log)] if fit else []

    def prove(self, name: str, sample: Sample, options: list[str]) -> list[Accepted]:
        try:
            return self.honest(name, *solve(self.folder, sample, options))
        except NoProof as error:
            self.fail(f"{name}\n{error}", sample.text().encode())
            return []

    def collect(self, seed: int) -> list[Accepted]:
        stored = (STORED / "instance.stp").read_bytes(), (STORED / "proof").read_bytes()
        proofs = self.honest("the stored proof of format 1", *stored)
        for turn in range(MOST_ROUNDS):
            seen = {span.label for proof in proofs for span in proof.log.spans}
            if turn >= ROUNDS and seen | NOT_WRITTEN >= set(KINDS):
                break
            for make, pipelines in RECIPES:
                for i, pipeline in enumerate(pipelines.split()):
                    name = f"seed {seed}, round {turn}, {make.__name__} {i}, {pipeline}"
                    proofs += self.prove(name, make(Random(name)), PIPELINES[pipeline])
        return proofs

    def mutate(self, rng: Random, proofs: list[Accepted]) -> None:
        for kind in KINDS:
            spans = [(p, [s for s in p.log.spans if s.label == kind]) for p in proofs]
            having = [(proof, found) for proof, found in spans if found]
            for i in range(MOST_MUTANTS_OF_A_KIND if having else 0):
                if i >= MUTANTS_OF_A_KIND and kind not in self.tally.unrejected():
                    break
                proof, found = rng.choice(having)
                mutant = mutations.change_number(rng, proof, rng.choice(found))
                self.check(f"{proof.name}: {kind} changed", proof.instance, mutant, mutated=True)

        rests = [(p, [r for r in p.log.rests if r.open_branches]) for p in proofs]
        for proof, places in rng.choices([(p, r) for p, r in rests if r], k=INVENTED_STEPS):
            mutant = mutations.invent_step(rng, proof, rng.choice(places))
            self.check(f"{proof.name}: a step invented", proof.instance, mutant, mutated=True)

        for proof in rng.choices(proofs, k=CHANGED_INSTANCES):
            instance = mutations.change_instance(rng, proof.instance)
            packed = mutations.apply(proof, [])
            self.check(f"{proof.name}: instance changed", instance, packed, mutated=True)

    def forge(self) -> None:
        for name, twin, forgery in forgeries():
            if self.check(f"the twin of: {name}", *twin, mutated=True).status == REJECTED:
                self.fail(f"the twin is rejected: {name}", *twin)
            if self.check(name, *forgery, mutated=True).status != REJECTED:
                self.fail(f"the forgery is not rejected: {name}", *forgery)

    def report(self) -> bool:
        tally = self.tally
        print(tally.table())
        statuses = ", ".join(f"{n} of status {s}" for s, n in sorted(tally.statuses.items()))
        print(f"{self.proofs} proofs, and {tally.statuses.total()} mutants: {statuses}")
        gaps = [f"never written: {kind}" for kind in tally.unwritten()]
        gaps += [f"never accepted: {kind}" for kind in tally.unaccepted()]
        gaps += [f"never rejected: {kind}" for kind in tally.unrejected()]
        print(*gaps, f"{self.failures} failures", sep="\n")
        return not gaps and not self.failures


def main() -> int:
    parser = argparse.ArgumentParser(prog="second_checker.compare", description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="how many seeds to run")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the files of each failure")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(Path(folder), arguments.keep)
        comparison.forge()
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
            comparison.mutate(Random(seed), comparison.collect(seed))
    return 0 if comparison.report() else 1


if __name__ == "__main__":
    sys.exit(main())
