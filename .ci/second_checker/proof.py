"""A whole proof: its head, its cases and its claim."""

import sys
from dataclasses import dataclass, field
from fractions import Fraction

from . import first
from .errors import BadInstance, Rejected, require
from .given import check_apart, read_tree
from .instance import Instance, Tree
from .log import Log
from .packing import unpack
from .reader import read_instance
from .steps import Steps
from .stream import Stream

VERIFIED, REJECTED, BAD_INSTANCE, TRUSTED = range(4)


@dataclass(frozen=True)
class Claim:
    """The given tree's objective, and the bound that no tree beats."""

    objective: Fraction
    bound: Fraction


@dataclass(frozen=True)
class Verdict:
    status: int
    log: Log
    reason: str = ""
    claim: Claim | None = None  # A verified proof without one shows that there is no tree.
    skipped: list[str] = field(default_factory=list)


def judge(instance_file: bytes, proof_file: bytes) -> Verdict:
    # The limits allow for 500 cases within 100 Parts, with a few calls for each.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))
    log = Log()
    try:
        instance = read_instance(instance_file)
        claim = check_proof(instance, proof_file, log)
    except BadInstance as error:
        return Verdict(BAD_INSTANCE, log, str(error))
    except Rejected as error:
        return Verdict(REJECTED, log, ": ".join([*log.open[-3:], str(error)]))
    return Verdict(TRUSTED if log.trusted else VERIFIED, log, "", claim, instance.skipped)


def check_proof(instance: Instance, packed: bytes, log: Log) -> Claim | None:
    size = (instance.n, len(instance.edges))
    data = unpack(packed, 2**20 + 64 * sum(size) + 100 * len(packed))
    if data is None:
        raise Rejected("the gzip stream is damaged or expands too far")
    stream = Stream(data, log)
    with stream.span("head"):
        require(stream.format >= 2 or instance.root is None, "format 1 has no directed instances")
        require((stream.number(), stream.number()) == size, "the proof is for another instance")
        given = read_tree(stream, instance) if stream.number() else None
    claim = None
    if given is None and instance.root is None:
        check_apart(instance)
    else:
        gap = check_cases(stream, instance, given)
        if given is not None:
            loss = instance.loss(given)
            claim = Claim(instance.objective(loss), instance.objective(loss - gap))
    require(data[stream.position :] == b"\xff", "the steps are not followed by just the last byte")
    return claim


def check_cases(stream: Stream, instance: Instance, given: Tree | None) -> Fraction:
    """Returns the most by which a tree's loss may be less than the given one's."""
    with stream.span("head: place"):
        count = Fraction(10) ** stream.place()
    ties: list[int] = []
    for _ in stream.items(2**16) if stream.format >= 2 else []:
        with stream.span("head: tie"):
            ties.append(stream.small(10**18 - 1))
            require(ties[-2:] == sorted(ties[-2:]), "the ties are not in order")
    gap = 0
    for j in range(len(ties) + 1):
        terms = first.round_case(instance, given, count, ties, j)
        with stream.span("first graph" if instance.root is None else "first graph, directed"):
            scale = first.Scale(stream.number(), stream.number(), stream.number())
            require(scale.ticks > 0 and scale.unit > 0, "ticks or unit is 0")
            require((max(terms.cap, scale.unit) + 1) * scale.ticks <= 2**62, "too many ticks")
            require(scale.cutoff <= terms.cap, "the cutoff exceeds the cap")
            require(given is not None or scale.cutoff == terms.cap, "the cutoff is not the cap")
            gap = max(gap, terms.cap - scale.cutoff)
            if scale.cutoff == 0:
                continue
            if instance.root is None:
                branch = first.undirected(instance, terms, scale)
            else:
                branch = first.directed(stream, instance, instance.root, terms, scale)
        Steps(stream, branch).check()
    return gap * count
