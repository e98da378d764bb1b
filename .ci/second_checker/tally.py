"""How often both checkers have accepted and rejected each kind of thing."""

from collections import Counter

from .proof import REJECTED, Verdict
from .rows import DERIVATIONS
from .steps import LABELS

KINDS = [
    *LABELS.values(),
    *DERIVATIONS,
    *("head", "head: place", "head: tie", "first graph", "first graph, directed"),
    *("walk", "case Evident", "case Split", "case Exchange"),
    *("Contract by degree", "Contract by a walk", "Fix by a fixed vertex", "Fix by absences"),
    *("dual: roots", "dual: row", "Ascent: moat"),
    *("Cuts 1: set", "Cuts 2: edge", "Cuts 3: no leaf", "Cuts 4: root", "Cuts 5: heights"),
    *("region: edge", "region: vertex", "region: join", "region: rival"),
    *("Part: set of a partition", "Part: inner vertices alone"),
    *("finding: fix", "finding: contract"),
]
# The solver has no use for this on small instances, so only invented steps have it.
NOT_WRITTEN = {DERIVATIONS[0]}
# These require nothing of their own, but for having their numbers.
NEVER_AT_FAULT = {LABELS["Renumber"], "Contract by degree", "Fix by a fixed vertex", "Cuts 2: edge"}


class Tally:
    def __init__(self) -> None:
        self.written: Counter[str] = Counter()
        self.accepted: Counter[str] = Counter()
        self.rejected: Counter[str] = Counter()
        self.statuses: Counter[int] = Counter()

    def add(self, verdict: Verdict, mutated: bool) -> None:
        log = verdict.log
        if mutated:
            self.statuses[verdict.status] += 1
        if verdict.status == REJECTED:
            steps = [i for i, label in enumerate(log.open) if label in LABELS.values()]
            at_fault = set(log.open[max(steps, default=0) :])
            # A Part's last graph is at fault with the step within it.
            self.rejected.update(at_fault | {"Part: inner vertices alone"}.intersection(log.open))
        else:
            (self.accepted if mutated else self.written).update(span.label for span in log.spans)

    def unwritten(self) -> list[str]:
        return [kind for kind in KINDS if not self.written[kind] and kind not in NOT_WRITTEN]

    def unaccepted(self) -> list[str]:
        return [kind for kind in KINDS if not self.written[kind] + self.accepted[kind]]

    def unrejected(self) -> list[str]:
        return [kind for kind in KINDS if not self.rejected[kind] and kind not in NEVER_AT_FAULT]

    def table(self) -> str:
        rows = [("", "as written", "in mutants", "rejected")]
        for kind in KINDS:
            counts = self.written[kind], self.accepted[kind], self.rejected[kind]
            rows.append((kind, str(counts[0]), str(counts[1]), str(counts[2])))
        return "\n".join("{:28}{:>12}{:>12}{:>12}".format(*row) for row in rows)
