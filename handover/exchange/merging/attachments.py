"""Match each Document row to one of the files that were imported with the workbook."""

import re
from collections import Counter, defaultdict
from urllib.parse import unquote

from handover.exchange.core.dataset import Dataset, FileContent, Finding, Record
from handover.exchange.tables.values import alphanumeric_key, fold_name


def _path_parts(path: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", path) if part.strip(". ")]


def _path_parts_of(record: Record) -> list[str]:
    return _path_parts(f"{record.text('directory')}/{record.text('file')}")


def count_shared_folders(file: FileContent, record: Record) -> int:
    """Count how many of the file's nearest parent folders match the folders that the row names."""
    pairs = list(zip(reversed(_path_parts(file.path)[:-1]), reversed(_path_parts_of(record)[:-1]), strict=False))
    return next((depth for depth, (a, b) in enumerate(pairs) if fold_name(a) != fold_name(b)), len(pairs))


class FileIndex:
    """The imported files, indexed by file name in several spellings from exact to loose."""

    def __init__(self, files: list[FileContent]) -> None:
        self.by_name: defaultdict[tuple[int, str], list[FileContent]] = defaultdict(list)
        for file in files:
            for key in (*self.keys(file.filename), (3, fold_name(file.filename.rpartition(".")[0]))):
                self.by_name[key].append(file)

    @staticmethod
    def keys(name: str) -> list[tuple[int, str]]:
        # Between digits punctuation matters: 1-12.pdf is not 11-2.pdf.
        return [
            (0, name),
            (1, fold_name(name)),
            (2, alphanumeric_key(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x0x", unquote(name)))),
        ]

    def look_up(self, record: Record) -> list[FileContent]:
        """Return the best matches for a row: first by file name, from exact to loose, then by parent folders."""
        parts = _path_parts_of(record)
        if not parts:
            return []
        keys = self.keys(parts[-1]) + ([(3, fold_name(parts[-1]))] if record.text("file") else [])
        found = next((self.by_name[key] for key in keys if key[1] and key in self.by_name), [])
        # A name that differs only in case but is in the right folder beats an exact name in another folder.
        if len(same_name := self.by_name.get(keys[1], [])) > len(found):
            found = same_name

        def fit(file: FileContent) -> tuple[int, bool]:
            return count_shared_folders(file, record), file.filename == parts[-1]

        best = max(map(fit, found), default=None)
        return [file for file in found if fit(file) == best]


def files_named_by(dataset: Dataset, files: list[FileContent]) -> list[FileContent]:
    folder = FileIndex(files)
    return list(dict.fromkeys(file for record in dataset["documentlink"] for file in folder.look_up(record)))


def attach_files(dataset: Dataset, files: list[FileContent]) -> list[FileContent]:
    """Attach a file to each Document row. Return the files that no row names."""
    usable = [file for file in files if file.size]
    for file in files:
        if not file.size:
            message = f"“{file.path}” is empty, so it was left out."
            dataset.outcome.findings.append(Finding("warning", "empty-file", message, "Document"))
    folder, named = FileIndex(usable), set()
    candidates = {record: folder.look_up(record) for record in dataset["documentlink"]}
    claims: Counter[FileContent] = Counter()
    for record, found in candidates.items():
        for file in found:
            claims[file] = max(claims[file], count_shared_folders(file, record))
    for record, found in candidates.items():
        # Two rows may name the same file name in different folders. A file goes to the row that names its folder.
        found = [
            file
            for file in found
            if count_shared_folders(file, record) >= min(claims[file], len(_path_parts_of(record)) - 1)
        ]
        if len({file.sha256 for file in found}) > 1:
            message = (
                f"Several different files match this row: {', '.join(file.path for file in found)}. Fill in Directory."
            )
            dataset.add_finding("warning", "ambiguous-file", message, record, "File")
        elif found:
            record.content = found[0]
            named.update(found)
    unnamed = [file for file in usable if file not in named]
    for file in unnamed:
        message = f"No Document row names “{file.path}”. It is kept as work in progress, outside the package."
        dataset.outcome.findings.append(Finding("warning", "unnamed-file", message, "Document"))
    return unnamed


def missing_file_findings(rows: list[Record], files_were_given: bool) -> list[Finding]:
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
