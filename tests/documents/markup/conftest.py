from itertools import count

import pytest

from documents.markup.copies import write_copy
from documents.markup.reading import read_markup


@pytest.fixture(autouse=True)
def strict_pillow(monkeypatch):
    """As in the parser's child. In this process, a report's test may have let WeasyPrint relax it."""
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", False)


@pytest.fixture
def on_disk(tmp_path):
    numbers = count()

    def write(content):
        (path := tmp_path / f"file-{next(numbers)}").write_bytes(content)
        return path

    return write


@pytest.fixture
def copy_of(on_disk):
    """Make a copy, check what was reported, and return its path."""

    def write(content, annotations=(), stamp=None, cover=b"", *, says=""):
        source, target = on_disk(content), on_disk(b"")
        sentence = write_copy(source, "Pump é.pdf", target, annotations, stamp, cover)
        assert says in sentence if says else sentence == ""
        assert source.read_bytes() == content
        return target

    return write


@pytest.fixture
def read(on_disk):
    return lambda marked, original: read_markup(on_disk(marked), on_disk(original))
