"""The storage backend for any S3-compatible store."""

import base64
import hashlib
import io
import logging
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cached_property, partial
from typing import IO, Any, cast

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.utils.translation import gettext
from storages.backends.s3 import S3Storage
from urllib3.exceptions import HTTPError

from documents.backends import CHUNK, STAGING, StoreEntry, UploadPurged
from portal.conf.configuration import _addressing_style
from portal.errors import Unavailable

logger = logging.getLogger(__name__)
_RETENTION_CACHE_SECONDS = 300


def _is_absent(error: ClientError) -> bool:
    return error.response.get("Error", {}).get("Code") in ("NoSuchKey", "NoSuchUpload", "404")


@contextmanager
def _unless_absent() -> Iterator[None]:
    try:
        yield
    except ClientError as error:
        if not _is_absent(error):
            raise


def _add_content_md5(params: dict[str, Any], **_: Any) -> None:
    """Object Lock refuses a write that has no checksum header. Content-MD5 is the one that every store knows."""
    body = io.BytesIO(params["body"]) if isinstance(params["body"], bytes | bytearray) else params["body"]
    start, digest = body.tell(), hashlib.md5(usedforsecurity=False)
    while chunk := body.read(CHUNK):
        digest.update(chunk)
    body.seek(start)
    params["headers"]["Content-MD5"] = base64.b64encode(digest.digest()).decode()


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
        self._retention: tuple[float, bool] | None = None
        # django-storages ignores its own options for these once it is given a configuration.
        config = Config(
            # Without this, a custom endpoint gets version 2 signatures.
            signature_version="s3v4",
            s3={
                "addressing_style": _addressing_style(bool(options.get("endpoint_url"))),
                # Over TLS, boto3 would otherwise stop signing a body that has a Content-MD5.
                "payload_signing_enabled": True,
            },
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

    def _create_session(self) -> Any:
        session = super()._create_session()
        for operation in ("PutObject", "UploadPart"):
            session.events.register(f"before-call.s3.{operation}", _add_content_md5)
        return session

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

    def _locks_new_files(self) -> bool:
        """Whether Object Lock gives every new file a retention period."""
        if self._retention is None or time.monotonic() - self._retention[0] > _RETENTION_CACHE_SECONDS:
            try:
                answer = self.client.get_object_lock_configuration(Bucket=self.bucket_name)
            except ClientError:
                # The bucket has no lock, the store has no such feature, or the portal may not ask.
                answer = {}
            rule = answer.get("ObjectLockConfiguration", {}).get("Rule", {})
            self._retention = time.monotonic(), bool(rule.get("DefaultRetention"))
        return self._retention[1]

    def signed_url(self, operation: str, seconds: int, **parameters: Any) -> str:
        """A URL for one operation, or an empty string if the request must go through the portal."""
        # Object Lock needs the part's checksum, which is not known when the URL is signed.
        if operation == "upload_part" and self._locks_new_files():
            return ""
        return self.signer.generate_presigned_url(operation, {"Bucket": self.bucket_name, **parameters}, seconds)

    def begin_parts(self, key: str) -> str:
        return self.client.create_multipart_upload(Bucket=self.bucket_name, Key=key)["UploadId"]

    def put_part(self, key: str, store_id: str, number: int, draft: IO[bytes]) -> None:
        draft.seek(0)
        try:
            self.client.upload_part(Bucket=self.bucket_name, Key=key, UploadId=store_id, PartNumber=number, Body=draft)
        except ClientError as error:
            if _is_absent(error):
                raise UploadPurged(
                    gettext("The file store has discarded this unfinished upload. Upload the file again.")
                ) from error
            raise

    def is_purged(self, key: str, store_id: str) -> bool:
        """Whether the store no longer knows a multipart upload."""
        try:
            self.client.list_parts(Bucket=self.bucket_name, Key=key, UploadId=store_id, MaxParts=1)
        except ClientError as error:
            if _is_absent(error):
                return True
            raise
        return False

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
            # An upload that is gone was either purged, or completed by a request whose answer was lost.
            with _unless_absent():
                self.client.complete_multipart_upload(
                    Bucket=self.bucket_name, Key=key, UploadId=store_id, MultipartUpload={"Parts": parts}
                )
        with closing(self.stream(key)) as whole:
            shutil.copyfileobj(whole, out, CHUNK)

    def drop_parts(self, key: str, store_id: str) -> None:
        with _unless_absent():
            self.client.abort_multipart_upload(Bucket=self.bucket_name, Key=key, UploadId=store_id)
        self.delete(key)

    def delete(self, name: str) -> None:
        """Delete a file. A versioned bucket keeps a stored file's old version, but not a staging copy's."""
        if not name.startswith(STAGING):
            super().delete(name)
            return
        with _unless_absent():
            if self.client.delete_object(Bucket=self.bucket_name, Key=name).get("DeleteMarker"):
                self._drop_deleted_versions(name)

    def drop_staging_versions(self) -> None:
        """Remove the deleted staging copies that a versioned bucket still holds."""
        self._drop_deleted_versions(STAGING)

    def _drop_deleted_versions(self, prefix: str) -> None:
        if self._locks_new_files():
            return
        try:
            # Markers go last, because removing one would bring back the version under it.
            for kind in ("Versions", "DeleteMarkers"):
                for each in list(self._paginate("list_object_versions", kind, Prefix=prefix)):
                    if kind == "DeleteMarkers" or not each["IsLatest"]:
                        self.client.delete_object(Bucket=self.bucket_name, Key=each["Key"], VersionId=each["VersionId"])
        except ClientError as error:
            # The store may have no versions, or may forbid this. Its lifecycle rule then has to remove them.
            logger.info(
                "Old versions under %s were not removed (%s).", prefix, error.response.get("Error", {}).get("Code")
            )

    def begun(self) -> Iterator[tuple[str, str, datetime]]:
        for each in self._paginate("list_multipart_uploads", "Uploads", Prefix=STAGING):
            yield each["Key"], each["UploadId"], each.get("Initiated") or datetime.now(UTC)
