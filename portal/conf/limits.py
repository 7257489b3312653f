"""Size and time limits on input.

They are read from the environment here because the file readers run without Django.
"""

from dataclasses import dataclass, fields

from portal.conf.environment import whole_number

# Imports and reports create millions of objects, which the garbage collector's defaults would rescan constantly.
GC_THRESHOLDS = (50_000, 20, 20)


@dataclass
class Limits:
    """Each limit is set by an environment variable: `PORTAL_MAX_` plus the field's name in capitals."""

    upload_mb: int = 4096
    project_mb: int = 512_000
    unpacked_mb: int = 20_480
    entries: int = 50_000
    megapixels: int = 80
    workbook_mb: int = 200
    workbook_unpacked_mb: int = 1024
    rows: int = 1_048_576
    cells: int = 30_000_000
    model_mb: int = 2048
    model_memory_mb: int = 8192
    model_seconds: int = 1800
    workbook_memory_mb: int = 4096
    workbook_seconds: int = 600
    document_memory_mb: int = 2048
    document_seconds: int = 120
    page_seconds: int = 15
    request_seconds: int = 30
    page_cache_mb: int = 200
    parsers: int = 6


LIMITS = Limits(
    *(whole_number(f"PORTAL_MAX_{each.name.upper()}", getattr(Limits, each.name)) for each in fields(Limits))
)
