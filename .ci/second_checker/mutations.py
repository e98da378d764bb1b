"""Small changes to a proof that is accepted, or to its instance."""

import gzip
import re
from dataclasses import dataclass
from random import Random

from .log import Log, Rest, Span

NUMBER = re.compile(rb"[\x80-\xff]*[\x00-\x7f]")
TRUST = [10, 1, ord("x")]
EXTREMES = [2**31 - 1, 2**31, 2**32, 2**62 - 1, 2**62, 2**63 - 1]


@dataclass(frozen=True)
class Accepted:
    name: str
    instance: bytes
    data: bytes  # The unpacked proof.
    log: Log


@dataclass(frozen=True)
class Edit:
    start: int
    end: int
    new: bytes


def encode(*numbers: int) -> bytes:
    encoded = bytearray()
    for number in numbers:
        while number >= 128:
            encoded.append(number % 128 + 128)
            number //= 128
        encoded.append(number)
    return bytes(encoded)


def decode(encoded: bytes) -> int:
    return sum((byte % 128) << 7 * i for i, byte in enumerate(encoded))


def apply(proof: Accepted, edits: list[Edit]) -> bytes:
    """The packed proof after the edits, with the lengths of the Sections around them mended."""
    edits = list(edits)
    # A span is logged after those within it.
    for span in proof.log.spans:
        if span.label == "step 18 Section":
            length = next(NUMBER.finditer(proof.data, span.start + 1))
            within = [edit for edit in edits if length.end() <= edit.start < span.end]
            growth = sum(len(edit.new) - (edit.end - edit.start) for edit in within)
            if growth:
                edits.append(Edit(*length.span(), encode(decode(length[0]) + growth)))
    data = bytearray(proof.data)
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end), reverse=True):
        data[edit.start : edit.end] = edit.new
    return gzip.compress(data, mtime=0)


def give_up(open_branches: int) -> bytes:
    """Steps that close every branch on trust."""
    return encode(*TRUST, 11, 2**62, 0) * open_branches


def cut_short(rng: Random, proof: Accepted, position: int) -> list[Edit]:
    """Perhaps gives up soon after the position, so that no later step hides a disagreement."""
    rests = sorted((r for r in proof.log.rests if r.start >= position), key=lambda r: r.start)
    soon = [rest for rest in rests[:3] if rest.open_branches]
    if not soon or rng.random() < 0.3:
        return []
    rest = rng.choice([soon[0], *soon])
    return [Edit(rest.start, rest.end, give_up(rest.open_branches))]


def change_number(rng: Random, proof: Accepted, span: Span) -> bytes:
    """Changes, drops or repeats a number of the span, or drops or repeats all of it."""
    numbers = list(NUMBER.finditer(proof.data, span.start, span.end))
    # The first few are the span's own items, and many later ones belong to what is within it.
    number = rng.choice(rng.choice([numbers[1:3] or numbers, numbers, numbers]))
    value = decode(number[0])
    near = [value + 1, abs(value - 1), value + rng.randint(2, 9), rng.randint(0, value)]
    far = [0, 2 * value, rng.choice(EXTREMES)]
    edits = [Edit(*number.span(), encode(new)) for new in 2 * near + far if new != value]
    for start, end in (number.span(), (span.start, span.end)):
        edits += [Edit(start, end, b""), Edit(start, end, 2 * proof.data[start:end])]
    edit = rng.choice(edits)
    return apply(proof, [edit, *cut_short(rng, proof, edit.end)])


def invent_step(rng: Random, proof: Accepted, rest: Rest) -> bytes:
    """Puts in a step with small random items, as no solver would, before the rest or for it."""
    a, b, c, d = (rng.randrange(rng.choice([3, 10, 30])) for _ in range(4))
    cover, overlap = [1, rng.randint(1, 3), 3, a, b, c], [2, d, 3, a, b % 3, c % 3]
    steps = [
        [2],
        [3, a, 2, 1, a, 0, 1, b, 2, c, d],
        [4, a, 0, 0],
        [4, a, 1, b, c, 0],
        [5, a, b, b, 1, a],
        [6, a, 0],
        [7, 1, a, 0, 0],
        [8, 1, a, 0, 0, 0, 1, b, c, 0, 0],
        *([9, *sets] for sets in ([1, a, 0], [0, 1, a], [1, a, 0, 0], [0, 1, a, 0], [0, 0, 1, a])),
        *([*TRUST, *step] for step in ([3, a], [4, a, 0], [5, a, b], [6, a], [12, a], [2])),
        [11, a],
        [12, a],
        [14, 0, a % 3],
        [14, *cover],
        [14, *overlap, 14, 3, 2, 2, 1, 0, 0, d, *cover, 1, a, b % 3],
        [16, 1, a, a, 1, b, 0],
    ]
    step = encode(*rng.choice(steps))
    if rng.random() < 0.3:
        return apply(proof, [Edit(rest.start, rest.end, step + proof.data[rest.start : rest.end])])
    return apply(proof, [Edit(rest.start, rest.end, step + give_up(rest.open_branches))])


def change_instance(rng: Random, instance: bytes) -> bytes:
    """Lowers a value; or changes, drops or repeats a word; or drops, repeats or moves a line."""
    lines = [line.split() for line in instance.decode().splitlines() if line.strip()]
    i = rng.randrange(len(lines))
    words, k = lines[i], rng.randrange(len(lines[i]))
    match rng.randrange(10):
        case 0 | 1 | 2 if re.fullmatch(r"-?[0-9.]+", words[-1]):
            whole, _, decimals = words[-1].partition(".")
            step = rng.choice([1, 10 ** len(decimals), 3 * 10 ** len(decimals)])
            words[-1] = f"{int(whole + decimals) - step}e-{len(decimals)}"
        case 3 | 4:
            words[k] = str(rng.randrange(12))
        case 5:
            words[k] = rng.choice(
                ["A", "aa", "T", "TP", "Root", "END", "-1", "3.", ".5", "1e", "#"]
            )
        case 6:
            words[k : k + 1] = rng.choice([0, 2]) * [words[k]]
        case 7 | 8:
            lines[i : i + 1] = rng.choice([0, 2]) * [words]
        case _:
            lines.insert(rng.randrange(len(lines)), lines.pop(i))
    return "".join(" ".join(line) + "\n" for line in lines).encode()
