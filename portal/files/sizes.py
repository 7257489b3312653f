"""Amounts for messages that compare a file with a limit."""


def rounded_up(amount: int, unit: int = 1 << 20) -> int:
    """The amount in whole units, which are megabytes by default. An amount over a limit never reads as equal to it."""
    return -(-amount // unit)
