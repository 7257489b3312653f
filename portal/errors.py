"""The error for work that cannot be done, with a message meant for the user."""


class Refused(Exception):  # noqa: N818
    """The input or request was refused, and nothing was changed. The message names the cause."""
