"""Checks a proof. Exit status: 0 verified, 1 rejected, 2 bad input, 3 verified but for trust."""

import argparse
import sys
from pathlib import Path

from .proof import BAD_INSTANCE, REJECTED, judge

VERDICTS = ["verified", "rejected", "bad instance", "verified but for trusted steps"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="second_checker", description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("proof", type=Path)
    arguments = parser.parse_args()
    try:
        files = arguments.instance.read_bytes(), arguments.proof.read_bytes()
    except OSError as error:
        parser.error(str(error))
    verdict = judge(*files)
    print("verdict   ", VERDICTS[verdict.status])
    if verdict.status in (REJECTED, BAD_INSTANCE):
        print("reason    ", verdict.reason)
    elif verdict.claim is None:
        print("proved     there is no tree")
    else:
        print("objective ", verdict.claim.objective)
        print("bound     ", verdict.claim.bound)
    print("steps     ", verdict.log.steps)
    for component, count in sorted(verdict.log.trusted.items()):
        print("trusted   ", count, "of", ascii(component)[1:-1])
    for section in verdict.skipped:
        print("skipped   ", section)
    return verdict.status


if __name__ == "__main__":
    sys.exit(main())
