"""The parts of the settings that take some work to make."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import environ


def stored_secret_key(data_dir: Path) -> str:
    """The installation's key, made on first use and readable by its owner only."""
    path = data_dir / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=data_dir) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            # A link cannot replace a key that another process made meanwhile.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def database(env: environ.Env, data_dir: Path) -> dict[str, Any]:
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir / "portal.sqlite3"}
    if env.str("DATABASE_URL", ""):
        config = env.db_url("DATABASE_URL")
    if "sqlite" in config["ENGINE"]:
        # A deferred transaction that later writes fails at once instead of waiting its turn.
        config["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 120,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
        }
    return config


def vault_storage(bucket: str, endpoint: str, data_dir: Path, **more: Any) -> dict[str, Any]:
    if not bucket:
        return {"BACKEND": "documents.backends.disk.DiskStorage", "OPTIONS": {"location": data_dir / "vault"}}
    options = {"bucket_name": bucket, "endpoint_url": endpoint or None, **more}
    return {"BACKEND": "documents.backends.bucket.BucketStorage", "OPTIONS": options}
