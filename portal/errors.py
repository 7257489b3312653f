"""The errors for work that cannot be done, with a message meant for the user."""


class Refused(Exception):  # noqa: N818
    """The input or request was refused, and nothing was changed. The message names the cause."""


class Unavailable(Refused):
    """A service that the portal needs is down, or its storage is full. The same request may work later."""


class Stale(Refused):
    """Someone else changed the record after the user loaded it."""
