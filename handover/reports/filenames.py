"""File names that are valid on every operating system."""

import re
import unicodedata

MAX_LENGTH = 80
_MAX_BYTES = 200
# Windows forbids most of these; a BagIt manifest would have to escape the percent sign.
_FORBIDDEN = re.compile(r'[<>:"/\\|?*%]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$)\s*(\.|$)", re.IGNORECASE)
_SUFFIX = re.compile(r"\.[A-Za-z0-9]{1,10}$")


class FileNameAllocator:
    """Allocates file names that are short, safe on Windows, and unique regardless of case."""

    def __init__(self) -> None:
        self.taken: set[str] = set()

    def allocate(self, wanted: str) -> str:
        name = " ".join(unicodedata.normalize("NFC", wanted).split())
        name = _FORBIDDEN.sub("_", "".join(letter if letter.isprintable() else "_" for letter in name)).rstrip(". ")
        suffix = found[0] if (found := _SUFFIX.search(name)) else ""
        stem = name.removesuffix(suffix).strip(". ") or "file"
        if _DEVICE.match(stem):
            stem = f"_{stem}"
        stem = stem[: MAX_LENGTH - len(suffix) - 6].encode()[:_MAX_BYTES].decode(errors="ignore").rstrip(". ")
        name, number = stem + suffix, 1
        # NTFS compares in upper case, macOS by case folding.
        while name.upper().casefold() in self.taken:
            number += 1
            name = f"{stem}-{number}{suffix}"
        self.taken.add(name.upper().casefold())
        return name
