"""Mark text for translation without importing Django. Pages show a few of this layer's words."""


def gettext_noop(text: str) -> str:
    """Return `text` unchanged. `makemessages` looks for this function's name, and the page translates the text."""
    return text
