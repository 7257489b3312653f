"""The two stores, with one set of operations: Django's, and those that streams and uploads in parts need."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import boto3
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import ClientError
from django.core.files.storage import FileSystemStorage, storages
from storages.backends.s3 import S3Storage

CHUNK = 1 << 20
STAGING = "staging/"


@dataclass(frozen=True)
class Entry:
    key: str
    size: int
    changed_at: datetime


class DiskStorage(FileSystemStorage):
    """Writes as S3 does: a file appears whole or not at all, and replaces one of the same name."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_overwrite=True, **options)

    @contextmanager
    def draft(self) -> Iterator[IO[bytes]]:
        """A file that `keep` can put in place without a copy."""
        (folder := Path(self.path(STAGING))).mkdir(parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(dir=folder, prefix="draft-")
        os.close(handle)
        try:
            with Path(name).open("w+b") as file:
                yield file
        finally:
            Path(name).unlink(missing_ok=True)

    def keep(self, draft: IO[bytes], key: str) -> None:
        draft.flush()
        os.fsync(draft.fileno())
        (path := Path(self.path(key))).parent.mkdir(parents=True, exist_ok=True)
        Path(draft.name).replace(path)

    def _save(self, name: str, content: Any) -> str:
        with self.draft() as file:
            shutil.copyfileobj(content, file, CHUNK)
            self.keep(file, name)
        return name

    def stream(self, key: str, start: int = 0) -> IO[bytes]:
        file = Path(self.path(key)).open("rb")  # noqa: SIM115
        file.seek(start)
        return file

    def walk(self, prefix: str) -> Iterator[Entry]:
        for folder, _, names in os.walk(self.path(prefix)):
            for path in (Path(folder, name) for name in sorted(names)):
                try:
                    found = path.stat()
                except FileNotFoundError:
                    continue
                key = path.relative_to(self.location).as_posix()
                yield Entry(key, found.st_size, datetime.fromtimestamp(found.st_mtime, UTC))

    def signed_url(self, operation: str, seconds: int, **parameters: Any) -> str:
        return ""

    def begin_parts(self, key: str) -> str:
        return ""

    def put_part(self, key: str, store_id: str, number: int, draft: IO[bytes]) -> None:
        self.keep(draft, f"{key}/{number}")

    def parts(self, key: str, store_id: str) -> dict[int, int]:
        return {int(entry.key.rpartition("/")[2]): entry.size for entry in self.walk(key)}

    def join_parts(self, key: str, store_id: str, count: int, out: IO[bytes]) -> None:
        for number in range(1, count + 1):
            with self.stream(f"{key}/{number}") as part:
                shutil.copyfileobj(part, out, CHUNK)

    def drop_parts(self, key: str, store_id: str) -> None:
        shutil.rmtree(self.path(key), ignore_errors=True)

    def begun(self) -> Iterator[tuple[str, str, datetime]]:
        """Uploads in parts that `walk` does not show. Here it shows them all."""
        yield from ()


def _is_absent(error: ClientError) -> bool:
    return error.response.get("Error", {}).get("Code") in ("NoSuchKey", "NoSuchUpload", "404")


class BucketStorage(S3Storage):
    def __init__(self, *, public_url: str = "", attempts: int = 4, **options: Any) -> None:
        self.public_url = public_url
        # django-storages ignores its own options for these once it is given a configuration.
        config = Config(
            # Without this, a custom endpoint gets version 2 signatures.
            signature_version="s3v4",
            s3={"addressing_style": "path" if options.get("endpoint_url") else "virtual"},
            retries={"mode": "standard", "total_max_attempts": attempts},
            connect_timeout=10,
            read_timeout=120,
            # Stores other than Amazon's refuse the CRC trailers that boto3 now sends unasked.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        transfer = TransferConfig(multipart_chunksize=16 * CHUNK, max_concurrency=4)
        super().__init__(client_config=config, transfer_config=transfer, max_memory_size=8 * CHUNK, **options)

    @property
    def client(self) -> Any:
        return self.connection.meta.client

    @cached_property
    def signer(self) -> Any:
        """A signature covers the host, so it is made for the one that browsers use."""
        address = self.public_url or self.endpoint_url
        return boto3.Session().client("s3", endpoint_url=address, config=self.client_config)

    @contextmanager
    def draft(self) -> Iterator[IO[bytes]]:
        with tempfile.NamedTemporaryFile() as file:
            yield file

    def keep(self, draft: IO[bytes], key: str) -> None:
        draft.flush()
        self.client.upload_file(draft.name, self.bucket_name, key, Config=self.transfer_config)

    def stream(self, key: str, start: int = 0) -> IO[bytes]:
        """Django's `open` would fetch the whole file before giving its first byte."""
        span = {"Range": f"bytes={start}-"} if start else {}
        try:
            return self.client.get_object(Bucket=self.bucket_name, Key=key, **span)["Body"]
        except ClientError as error:
            if _is_absent(error):
                raise FileNotFoundError(key) from error
            raise

    def _listed(self, operation: str, under: str, **parameters: Any) -> Iterator[dict[str, Any]]:
        """A listing comes a thousand entries at a time."""
        for page in self.client.get_paginator(operation).paginate(Bucket=self.bucket_name, **parameters):
            yield from page.get(under, [])

    def walk(self, prefix: str) -> Iterator[Entry]:
        for each in self._listed("list_objects_v2", "Contents", Prefix=prefix):
            if not each["Key"].endswith("/"):
                yield Entry(each["Key"], each["Size"], each["LastModified"])

    def signed_url(self, operation: str, seconds: int, **parameters: Any) -> str:
        return self.signer.generate_presigned_url(operation, {"Bucket": self.bucket_name, **parameters}, seconds)

    def begin_parts(self, key: str) -> str:
        return self.client.create_multipart_upload(Bucket=self.bucket_name, Key=key)["UploadId"]

    def put_part(self, key: str, store_id: str, number: int, draft: IO[bytes]) -> None:
        draft.seek(0)
        self.client.upload_part(Bucket=self.bucket_name, Key=key, UploadId=store_id, PartNumber=number, Body=draft)

    def _parts(self, key: str, store_id: str) -> dict[int, dict[str, Any]]:
        try:
            return {
                each["PartNumber"]: each for each in self._listed("list_parts", "Parts", Key=key, UploadId=store_id)
            }
        except ClientError as error:
            if _is_absent(error):
                return {}
            raise

    def parts(self, key: str, store_id: str) -> dict[int, int]:
        return {number: each["Size"] for number, each in self._parts(key, store_id).items()}

    def join_parts(self, key: str, store_id: str, count: int, out: IO[bytes]) -> None:
        if not self.exists(key):
            if len(held := self._parts(key, store_id)) < count:
                raise FileNotFoundError(key)
            parts = [{"PartNumber": number, "ETag": held[number]["ETag"]} for number in range(1, count + 1)]
            self.client.complete_multipart_upload(
                Bucket=self.bucket_name, Key=key, UploadId=store_id, MultipartUpload={"Parts": parts}
            )
        with closing(self.stream(key)) as whole:
            shutil.copyfileobj(whole, out, CHUNK)

    def drop_parts(self, key: str, store_id: str) -> None:
        try:
            self.client.abort_multipart_upload(Bucket=self.bucket_name, Key=key, UploadId=store_id)
        except ClientError as error:
            if not _is_absent(error):
                raise
        self.delete(key)

    def begun(self) -> Iterator[tuple[str, str, datetime]]:
        for each in self._listed("list_multipart_uploads", "Uploads", Prefix=STAGING):
            yield each["Key"], each["UploadId"], each.get("Initiated") or datetime.now(UTC)


def backend() -> DiskStorage | BucketStorage:
    return storages["default"]
