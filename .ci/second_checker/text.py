"""The text of an STP file: its encoding, lines, words and numbers."""

import re
from collections.abc import Iterator
from fractions import Fraction

from .errors import BadInstance, expect
from .packing import unpack

VALUE = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")


def decode(data: bytes) -> str:
    if data.startswith(b"\x1f\x8b"):
        unpacked = unpack(data, max(32 << 20, 100 * len(data)))
        if unpacked is None:
            raise BadInstance("the gzip stream is damaged or expands too far")
        data = unpacked
    zeros = [byte == 0 for byte in data[:4]]
    even = data[: len(data) // 2 * 2]
    if data.startswith(b"\xff\xfe") or zeros == [False, True, False, True]:
        text = even.decode("utf-16-le", "replace")
    elif data.startswith(b"\xfe\xff") or zeros == [True, False, True, False]:
        text = even.decode("utf-16-be", "replace")
    else:
        text = data.decode("utf-8", "replace")
    return text.removeprefix("\ufeff")


def lines(text: str) -> Iterator[list[str]]:
    """The words of each line that has any."""
    for line in re.split(r"[\r\n]", text):
        if words := re.findall(r"[^ \t\f]+", line.partition("#")[0]):
            yield words


def name(word: str, beyond_ascii: bool = False) -> str:
    """A keyword or a section's name, in lower case."""
    allowed = all("!" <= c <= "~" or (beyond_ascii and not c.isascii()) for c in word)
    expect(allowed, f"{word!r} has a character that no keyword may have")
    return word.lower() if word.isascii() else word


def whole(word: str) -> int:
    digits = word.lstrip("0") or "0"
    expect(word.isascii() and word.isdigit(), f"{word!r} is not a whole number")
    expect(len(digits) <= 20 and int(digits) < 2**64, f"{word} is too large")
    return int(digits)


def value(word: str) -> Fraction:
    match = VALUE.fullmatch(word)
    if match is None:
        raise BadInstance(f"{word!r} is not a value")
    expect(len(word) <= 2000 and abs(int(match[1] or 0)) <= 2000, "a value is too long")
    return Fraction(word)


def cost(word: str) -> Fraction:
    amount = value(word)
    expect(amount >= 0, f"{word} is below zero")
    return amount
