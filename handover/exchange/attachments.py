"""Finding each Document row's file among those that came with it."""

import re
from collections import Counter, defaultdict
from urllib.parse import unquote

from handover.exchange.dataset import Content, Dataset, Finding, Record
from handover.exchange.tables.values import fold, squeeze


def _steps(path: str) -> list[str]:
    return [step for step in re.split(r"[/\\]", path) if step.strip(". ")]


def _steps_of(record: Record) -> list[str]:
    return _steps(f"{record.text('directory')}/{record.text('file')}")


def shared_folders(file: Content, record: Record) -> int:
    """How many of the folders just above the file are those that the row names."""
    pairs = list(zip(reversed(_steps(file.path)[:-1]), reversed(_steps_of(record)[:-1]), strict=False))
    return next((depth for depth, (a, b) in enumerate(pairs) if fold(a) != fold(b)), len(pairs))


class Folder:
    def __init__(self, files: list[Content]) -> None:
        self.by_name: defaultdict[tuple[int, str], list[Content]] = defaultdict(list)
        for file in files:
            for key in (*self.keys(file.filename), (3, fold(file.filename.rpartition(".")[0]))):
                self.by_name[key].append(file)

    @staticmethod
    def keys(name: str) -> list[tuple[int, str]]:
        # Between digits punctuation matters: 1-12.pdf is not 11-2.pdf.
        return [(0, name), (1, fold(name)), (2, squeeze(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x0x", unquote(name))))]

    def look_up(self, record: Record) -> list[Content]:
        """The files that fit best: by name, ever more loosely, and then by the folders above it."""
        steps = _steps_of(record)
        if not steps:
            return []
        keys = self.keys(steps[-1]) + ([(3, fold(steps[-1]))] if record.text("file") else [])
        found = next((self.by_name[key] for key in keys if key[1] and key in self.by_name), [])
        # A file of the same name in the right folder beats one of the same case in another.
        if len(same_name := self.by_name.get(keys[1], [])) > len(found):
            found = same_name

        def fit(file: Content) -> tuple[int, bool]:
            return shared_folders(file, record), file.filename == steps[-1]

        best = max(map(fit, found), default=None)
        return [file for file in found if fit(file) == best]


def files_named_by(dataset: Dataset, files: list[Content]) -> list[Content]:
    folder = Folder(files)
    return list(dict.fromkeys(file for record in dataset["documentlink"] for file in folder.look_up(record)))


def attach(dataset: Dataset, files: list[Content]) -> list[Content]:
    """Give each Document row its file. Returns the files that no row names."""
    usable = [file for file in files if file.size]
    for file in files:
        if not file.size:
            message = f"“{file.path}” is empty, so it was left out."
            dataset.outcome.findings.append(Finding("warning", "empty-file", message, "Document"))
    folder, named = Folder(usable), set()
    candidates = {record: folder.look_up(record) for record in dataset["documentlink"]}
    claims: Counter[Content] = Counter()
    for record, found in candidates.items():
        claims |= Counter({file: shared_folders(file, record) for file in found})
    for record, found in candidates.items():
        # A file in the folder that one row names is not the namesake that another row has in another folder.
        found = [
            file for file in found if shared_folders(file, record) >= min(claims[file], len(_steps_of(record)) - 1)
        ]
        if len({file.sha256 for file in found}) > 1:
            message = f"Several different files fit: {', '.join(file.path for file in found)}. Name the Directory."
            dataset.find("warning", "ambiguous-file", message, record, "File")
        elif found:
            record.content = found[0]
            named.update(found)
    unnamed = [file for file in usable if file not in named]
    for file in unnamed:
        message = f"No row names “{file.path}”. It is kept as work in progress, outside the package."
        dataset.outcome.findings.append(Finding("warning", "unnamed-file", message, "Document"))
    return unnamed


def missing_files(rows: list[Record], files_were_given: bool) -> list[Finding]:
    """Findings for the Document rows that are left without a file."""
    if rows and not files_were_given:
        message = f"No documents came with the workbook, so {len(rows):,} rows have no file yet."
        return [Finding("warning", "missing-file", message, "Document", rows[0].row, "File")]
    return [
        Finding(
            "warning",
            "missing-file",
            f"“{record.text('file')}” is not among the documents." if record.text("file") else "The row names no file.",
            "Document",
            record.row,
            "File",
        )
        for record in rows
    ]
