import io

import pytest

from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset
from handover.exchange.merging.plan import plan_merge
from handover.exchange.read import read_file
from tests.support.files import sheets_of, workbook


class Memory:
    """A project held in memory, as `convert` holds one."""

    def __init__(self, folder):
        self.dataset, self.path, self.count = Dataset(), folder / "in.xlsx", 0

    def __getitem__(self, kind):
        return self.dataset[kind]

    def bring_in(self, sheets, **options):
        self.path.write_bytes(workbook(**sheets) if isinstance(sheets, dict) else sheets)
        self.count += 1
        self.changes = plan_merge(self.dataset, read_file(self.path), new_source=str(self.count), **options).changes
        self.changes.apply_to(self.dataset)
        for counts in self.changes.outcome.counts.values():
            assert counts.read == counts.created + counts.updated + counts.unchanged + counts.merged + counts.skipped
        return self.changes.outcome

    def found(self, rule):
        return [finding for finding in self.changes.outcome.findings if finding.rule == rule]

    def written(self):
        write_cobie(self.dataset, out := io.BytesIO())
        return out.getvalue()

    def column(self, sheet, header):
        return [row[header] for row in sheets_of(self.written())[sheet]]


@pytest.fixture
def memory(tmp_path):
    return Memory(tmp_path)
