"""Marking the few words of this layer that pages show, without importing Django."""


def gettext_noop(text: str) -> str:
    """`makemessages` finds the text by this name. The page that shows it translates it."""
    return text
