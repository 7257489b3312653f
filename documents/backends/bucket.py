"""The storage backend for any S3-compatible store."""

import io
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cached_property, partial
from typing import IO, Any, cast

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from storages.backends.s3 import S3Storage
from urllib3.exceptions import HTTPError

from documents.backends import CHUNK, STAGING, StoreEntry
from portal.errors import Unavailable


def _is_absent(error: ClientError) -> bool:
    return error.response.get("Error", {}).get("Code") in ("NoSuchKey", "NoSuchUpload", "404")


class _Download(io.RawIOBase):
    """A download that resumes after a broken connection, as long as it makes progress.

    boto3 retries a request, but not a response body that is cut off.
    """

    def __init__(self, get: Callable[..., dict[str, Any]], start: int, attempts: int) -> None:
        self.get, self.at, self.attempts = get, start, attempts
        self.precondition: dict[str, str] = {}
        self.body = self._request_remainder()

    def _request_remainder(self) -> Any:
        answer = self.get(**self.precondition, **{"Range": f"bytes={self.at}-"} if self.at else {})
        self.precondition = {"IfMatch": answer["ETag"]}
        return answer["Body"]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        failures = 0
        while True:
            try:
                count = self.body.readinto(buffer)
            except (BotoCoreError, HTTPError):
                if (failures := failures + 1) >= self.attempts:
                    raise
                self.body.close()
                self.body = self._request_remainder()
            else:
                self.at += count
                return count

    def close(self) -> None:
        if body := getattr(self, "body", None):
            body.close()
        super().close()


class BucketStorage(S3Storage):
    # botocore lets some of urllib3's errors through while a body is read.
    ERRORS = (Boto3Error, BotoCoreError, ClientError, HTTPError)

    def __init__(self, *, public_url: str = "", attempts: int = 4, **options: Any) -> None:
        self.public_url, self.attempts = public_url, attempts
        # django-storages ignores its own options for these once it is given a configuration.
        config = Config(
            # Without this, a custom endpoint gets version 2 signatures.
            signature_version="s3v4",
            s3={"addressing_style": "path" if options.get("endpoint_url") else "virtual"},
            retries={"mode": "standard", "total_max_attempts": attempts},
            connect_timeout=10,
            read_timeout=120,
            # Stores other than Amazon's refuse the CRC trailers that boto3 now sends unasked. Without them it signs
            # each body's SHA-256, which the store checks.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        # Where awscrt is installed, boto3 may otherwise choose a client that ignores the endpoint.
        transfer = TransferConfig(
            multipart_chunksize=16 * CHUNK, max_concurrency=4, preferred_transfer_client="classic"
        )
        super().__init__(client_config=config, transfer_config=transfer, max_memory_size=8 * CHUNK, **options)

    @property
    def client(self) -> Any:
        return self.connection.meta.client

    @cached_property
    def signer(self) -> Any:
        """The client that signs URLs. A signature covers the host, so this client uses the host that browsers see."""
        address = self.public_url or self.endpoint_url
        return self._create_session().client("s3", self.region_name, endpoint_url=address, config=self.client_config)

    @contextmanager
    def draft(self) -> Iterator[IO[bytes]]:
        with tempfile.NamedTemporaryFile() as file:
            yield file

    def keep(self, draft: IO[bytes], key: str) -> None:
        draft.flush()
        self.client.upload_file(draft.name, self.bucket_name, key, Config=self.transfer_config)

    def probe(self) -> None:
        headers = self.client.head_bucket(Bucket=self.bucket_name)["ResponseMetadata"]["HTTPHeaders"]
        region = headers.get("x-amz-bucket-region") if headers.get("server") == "AmazonS3" else None
        # boto3 follows Amazon to the right region, but a browser with a signed URL cannot.
        if region and region != self.signer.meta.region_name:
            raise Unavailable(f"set AWS_DEFAULT_REGION to {region}, where the bucket is")

    def stream(self, key: str, start: int = 0) -> IO[bytes]:
        """Open a file for streaming. Django's `open` would fetch the whole file before returning its first byte."""
        get = partial(self.client.get_object, Bucket=self.bucket_name, Key=key)
        try:
            return cast(IO[bytes], io.BufferedReader(_Download(get, start, self.attempts)))
        except ClientError as error:
            if _is_absent(error):
                raise FileNotFoundError(key) from error
            raise

    def _paginate(self, operation: str, under: str, **parameters: Any) -> Iterator[dict[str, Any]]:
        """Yield every entry of a listing, which S3 returns in pages of a thousand."""
        for page in self.client.get_paginator(operation).paginate(Bucket=self.bucket_name, **parameters):
            yield from page.get(under, [])

    def walk(self, prefix: str) -> Iterator[StoreEntry]:
        for each in self._paginate("list_objects_v2", "Contents", Prefix=prefix):
            if not each["Key"].endswith("/"):
                yield StoreEntry(each["Key"], each["Size"], each["LastModified"])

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
                each["PartNumber"]: each for each in self._paginate("list_parts", "Parts", Key=key, UploadId=store_id)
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
        for each in self._paginate("list_multipart_uploads", "Uploads", Prefix=STAGING):
            yield each["Key"], each["UploadId"], each.get("Initiated") or datetime.now(UTC)
