"""What a check has met, and where in the unpacked proof."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Protocol


class Cursor(Protocol):
    position: int


@dataclass(frozen=True)
class Span:
    """The bytes of something that was accepted."""

    label: str
    start: int
    end: int


@dataclass(frozen=True)
class Rest:
    """The bytes from just after a step to the end of the steps that it is one of."""

    start: int
    end: int
    open_branches: int


@dataclass
class Log:
    steps: int = 0
    rests: list[Rest] = field(default_factory=list)
    trusted: Counter[str] = field(default_factory=Counter)
    spans: list[Span] = field(default_factory=list)
    # The labels of what is being checked, outermost first. A rejection leaves them here.
    open: list[str] = field(default_factory=list)

    @contextmanager
    def span(self, label: str, cursor: Cursor, start: int | None = None) -> Iterator[None]:
        start = cursor.position if start is None else start
        self.open.append(label)
        yield
        self.open.pop()
        self.spans.append(Span(label, start, cursor.position))
