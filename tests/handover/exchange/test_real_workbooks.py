import pytest
from python_calamine import CalamineWorkbook

from tests.support.files import SHARED, real_file

NAMES = sorted(path.name for path in (SHARED / "data/cobie").glob("*")) or ["any"]


def workbook(name):
    return real_file(f"data/cobie/{name}").read_bytes()


@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("clinic")])
def test_it_imports_its_counts_add_up_and_it_exports_again(memory, tmp_path, name):
    counts = memory.bring_in(workbook(name)).counts
    (path := tmp_path / "out.xlsx").write_bytes(memory.written())
    assert CalamineWorkbook.from_path(path).get_sheet_by_name("Component").height - 1 == counts["Component"].created
    assert name != "lakeside.xlsx" or counts["Attribute"].read == 13_959


def test_a_revision_shows_only_its_real_changes(memory):
    memory.bring_in(workbook("duplex-itwin-rev1.xlsx"))
    counts = memory.bring_in(workbook("duplex-itwin-rev2.xlsx")).counts
    changed = {sheet: (each.created, each.updated) for sheet, each in counts.items() if each.created or each.updated}
    # As a comparison of the two files' rows gives them, their new dates aside.
    assert changed == {"Space": (0, 1), "Component": (1, 0)}
    assert sorted(each.name for each in memory.changes.vanished) == ["info@sourcingmap.com", "sales@sears.com"]
