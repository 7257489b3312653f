"""Functions that build the more complex Django settings."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from portal.conf.environment import InvalidSetting, url


def stored_secret_key(data_dir: Path) -> str:
    """The installation's key, made on first use and readable by its owner only."""
    path = data_dir / "secret-key"
    try:
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=data_dir) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                # `os.link` never overwrites a key that another process created in the meantime.
                with suppress(FileExistsError):
                    os.link(draft.name, path)
        return path.read_text().strip()
    except OSError as error:
        raise InvalidSetting(f"PORTAL_DATA_DIR: {path} cannot be made or read ({error.strerror}).") from error


def ensure_data_folder(path: Path) -> Path:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidSetting(f"PORTAL_DATA_DIR: {path} cannot be made ({error.strerror}).") from error
    return path.resolve()


def public_url() -> str:
    # Normalised to the form that a browser sends in the `Origin` header.
    if urlsplit(given := url("PORTAL_URL", "https", "http").rstrip("/").lower()).path:
        raise InvalidSetting("PORTAL_URL must have no path. Give the portal a host name of its own.")
    return given


def mail_config(address: str) -> dict[str, Any]:
    return environ.Env.email_url_config(address)


def _with_timeouts(redis_url: str) -> str:
    """Add timeouts to the URL.

    redis-py has none by default, and huey accepts either a URL or options, not both. huey's own reads block for one
    second.
    """
    options = "socket_connect_timeout=3&socket_timeout=10&health_check_interval=30"
    return f"{redis_url}{'&' if '?' in redis_url else '?'}{options}"


def queue_config(redis_url: str, data_dir: Path) -> dict[str, Any]:
    if redis_url:
        return {"huey_class": "huey.RedisHuey", "url": _with_timeouts(redis_url)}
    # huey would wait only five seconds for its file's lock.
    return {"huey_class": "huey.SqliteHuey", "filename": str(data_dir / "queue.sqlite3"), "timeout": 60}


def rate_cache_config(redis_url: str) -> dict[str, Any]:
    """The cache for rate limit counters. It avoids the database, where every API call would become a write."""
    if redis_url:
        return {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": _with_timeouts(redis_url)}
    return {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 10_000}}


def _addressing_style(has_endpoint: bool) -> str:
    return "path" if has_endpoint else "virtual"


def _amazon_url(bucket: str, public_url: str, region: str) -> str:
    """A URL on the host that boto3 signs for, which depends on the bucket's name, the region and the AWS_ variables.

    It is unsigned, so making it needs neither keys nor the network.
    """
    import botocore.session
    from botocore.config import Config
    from botocore.exceptions import BotoCoreError

    config = Config(signature_version=botocore.UNSIGNED, s3={"addressing_style": _addressing_style(has_endpoint=False)})
    try:
        client = botocore.session.Session().create_client(
            "s3", region or None, endpoint_url=public_url or None, config=config
        )
        return client.generate_presigned_url("get_object", {"Bucket": bucket, "Key": "any"})
    except (BotoCoreError, ValueError) as error:
        cause = " ".join(str(error).split())
        raise InvalidSetting(f"S3_BUCKET and the AWS_ variables give no address ({cause}).") from error


def content_security_policy(
    tile_url: str, bucket: str, store_url: str, region: str, *, has_endpoint: bool = True
) -> str:
    def origin(address: str) -> str:
        return address and "{0.scheme}://{0.netloc}".format(urlsplit(address)).replace("{s}", "*")

    if bucket and not (store_url and has_endpoint):
        store_url = _amazon_url(bucket, store_url, region)
    sources = {
        "default-src": "'self'",
        "img-src": f"'self' data: {origin(tile_url)}",
        "connect-src": f"'self' {origin(store_url)}",
        **dict.fromkeys(["object-src", "base-uri", "frame-ancestors"], "'none'"),
    }
    return "; ".join(f"{kind} {allowed}".strip() for kind, allowed in sources.items())


def database_config(address: str, data_dir: Path) -> dict[str, Any]:
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir / "portal.sqlite3"}
    if address:
        config = environ.Env.db_url_config(address)
        config["OPTIONS"] = {"connect_timeout": 10} | config.get("OPTIONS", {})
        # Such a cursor outlives its transaction, after which PgBouncer may give the connection to another client.
        # `portal.db.batches` reads large results without one.
        config.setdefault("DISABLE_SERVER_SIDE_CURSORS", "sqlite" not in config["ENGINE"])
    # A new SQLite connection has to parse the whole schema, and a new PostgreSQL one starts a process.
    config = {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True} | config
    if "sqlite" in config["ENGINE"]:
        # A deferred transaction that later writes would fail at once instead of waiting for the lock.
        config["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 120,
            # Without a size limit, the write-ahead log would stay as large as the largest import.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA journal_size_limit=67108864; PRAGMA cache_size=-32000",
        }
    return config


def storage_config(bucket: str, endpoint: str, data_dir: Path, **more: Any) -> dict[str, Any]:
    if not bucket:
        return {"BACKEND": "documents.backends.disk.DiskStorage", "OPTIONS": {"location": data_dir / "vault"}}
    options = {"bucket_name": bucket, "endpoint_url": endpoint or None, **more}
    return {"BACKEND": "documents.backends.bucket.BucketStorage", "OPTIONS": options}
