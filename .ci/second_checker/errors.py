"""The two ways in which a check can fail."""


class BadInstance(Exception):
    """The format does not describe the instance's file."""


class Rejected(Exception):
    """The proof lacks something that the format requires."""


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def expect(condition: bool, otherwise: str) -> None:
    if not condition:
        raise BadInstance(otherwise)
