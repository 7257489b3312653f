import unicodedata
import zipfile

import pytest

from handover.exchange.core.dataset import Dataset, FileContent
from handover.exchange.merging.attachments import attach_files
from portal.errors import Refused
from portal.files.archives import iter_files
from tests.support.files import zipped


@pytest.mark.parametrize(
    ("directory", "file", "paths", "found"),
    [
        ("document", "Pump.PDF", ["pump.pdf"], "pump.pdf"),
        ("", "C:\\jobs\\docs\\Pump.pdf", ["x/Pump.pdf"], "x/Pump.pdf"),
        ("docs/Pump.pdf", "", ["Pump.pdf"], "Pump.pdf"),
        ("", "Pump", ["Pump.pdf"], "Pump.pdf"),
        ("", "Pump%20data.pdf", ["Pump_data.pdf"], "Pump_data.pdf"),
        ("", "Tür.pdf", [unicodedata.normalize("NFD", "Tür.pdf")], unicodedata.normalize("NFD", "Tür.pdf")),
        ("doors", "Manual.pdf", ["pumps/Manual.pdf", "all/Doors/manual.pdf"], "all/Doors/manual.pdf"),
        ("", "Manual.pdf", ["pumps/Manual.pdf", "doors/Manual.pdf"], None),
        ("", "A-1-12.pdf", ["A-11-2.pdf"], None),
        ("../..", "../../etc/passwd", ["Pump.pdf"], None),
    ],
)
def test_a_row_finds_its_file_or_none(directory, file, paths, found):
    dataset = Dataset()
    row = dataset.add("documentlink", directory=directory, file=file)
    unnamed = attach_files(dataset, [FileContent(path, path, 1) for path in paths])
    assert (row.content and row.content.path) == found
    assert [each.path for each in unnamed] == [path for path in paths if path != found]


def test_a_zip_is_listed_without_its_litter(tmp_path):
    files = {"a\\b.pdf": b"1", "__MACOSX/._b.pdf": b"2", "a/Thumbs.db": b"3", "../up.pdf": b"4", "a/": b""}
    (path := tmp_path / "d.zip").write_bytes(zipped(files))
    assert [(name, file.read()) for name, file in iter_files(path)] == [("a/b.pdf", b"1"), ("../up.pdf", b"4")]


def test_a_damaged_zip_or_a_wrong_path_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "d.zip", "w") as archive:
        archive.writestr("a.pdf", b"original")
    path.write_bytes(path.read_bytes().replace(b"original", b"tampered"))
    with pytest.raises(Refused, match=r"d.zip: is damaged.*a.pdf"):
        list(iter_files(path))
    with pytest.raises(Refused, match="nowhere: cannot be opened"):
        list(iter_files(tmp_path / "nowhere"))
