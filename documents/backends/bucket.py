"""Any S3-compatible store."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cached_property
from typing import IO, Any

import boto3
from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from storages.backends.s3 import S3Storage

from documents.backends import CHUNK, STAGING, Entry


def _is_absent(error: ClientError) -> bool:
    return error.response.get("Error", {}).get("Code") in ("NoSuchKey", "NoSuchUpload", "404")


class BucketStorage(S3Storage):
    ERRORS = (Boto3Error, BotoCoreError, ClientError)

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

    def probe(self) -> None:
        self.client.head_bucket(Bucket=self.bucket_name)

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
