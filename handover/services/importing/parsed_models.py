"""Keeps what was read from an import's model, so that applying or previewing again need not parse it again.

It is kept in the store's staging area, which every worker can reach. Backups and `verify_vault` ignore that area, and
the sweep clears it. It is only a cache: if it is missing, damaged or out of date, the model is parsed again.
"""

import gzip
import hashlib
import logging
import zlib
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from documents import storage
from documents.backends import STAGING, backend
from handover import exchange
from handover.exchange.core.dataset import Dataset
from handover.exchange.core.serialising import dump_dataset, load_dataset
from handover.exchange.ifc.options import ModelOptions
from handover.models import Import
from portal import VERSION
from portal.errors import Refused

logger = logging.getLogger(__name__)


def _key(batch: Import) -> str:
    return f"{STAGING}parsed-{batch.project.uid}-{batch.pk}"


@cache
def _code_version() -> str:
    """The release and a hash of the readers' source, which also changes between releases."""
    digest = hashlib.sha256()
    for path in sorted(Path(exchange.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{VERSION} {digest.hexdigest()}"


def _first_line(batch: Import, options: ModelOptions) -> bytes:
    """A hash of everything that the result depends on."""
    inputs = (_code_version(), batch.sha256, batch.filename, options.asset_classes, options.excepted_classes)
    return f"{hashlib.sha256(repr(inputs).encode()).hexdigest()}\n".encode()


def keep_parsed_model(batch: Import, options: ModelOptions, model: Dataset) -> None:
    """Call this before the merge, which changes the Dataset."""
    try:
        content = gzip.compress(dump_dataset(model).encode(), compresslevel=1)
        with storage.translate_store_errors(batch.filename), backend().draft() as draft:
            draft.write(_first_line(batch, options) + content)
            backend().keep(draft, _key(batch))
    except (Refused, TypeError) as error:
        logger.warning("The parsed model of import %s was not kept: %s", batch.pk, error)


def parsed_model(batch: Import, options: ModelOptions) -> Dataset | None:
    with (
        suppress(Refused, EOFError, zlib.error, ValueError, LookupError, TypeError),
        storage.translate_store_errors(batch.filename),
        closing(backend().stream(_key(batch))) as source,
    ):
        if source.readline(100) == _first_line(batch, options):
            return load_dataset(gzip.decompress(source.read()))
    return None


def forget_parsed_model(batch: Import) -> None:
    # If the store is down, the sweep deletes it later.
    with suppress(Refused), storage.translate_store_errors(batch.filename):
        backend().delete(_key(batch))
