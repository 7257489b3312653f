"""Versioning, Object Lock and purged uploads, on a real S3 server."""

import json
import random
import uuid

import pytest
from botocore.exceptions import ClientError
from django.utils import timezone

from documents.backends import STAGING, backend
from documents.models import Upload, Version
from documents.upkeep.sweep import sweep_uploads
from portal.conf.configuration import storage_config
from tests.documents.test_uploads import MB, begin, send, stored
from tests.support import servers
from tests.support.api import Api
from tests.support.portal import member, work

CONTENT = random.Random(1).randbytes(11 * MB)


@pytest.fixture
def api(project, settings):
    settings.UPLOAD_PART_SIZE = 5 * MB
    return Api(member(project, "contractor"))


@pytest.fixture
def new_bucket(settings, s3_endpoint):
    def make(**options):
        client, name = servers.s3_client(s3_endpoint), uuid.uuid4().hex
        client.create_bucket(Bucket=name, **options)
        settings.STORAGES = settings.STORAGES | {"default": storage_config(name, s3_endpoint, settings.DATA_DIR)}
        return client, name

    return make


@pytest.fixture
def versioned(new_bucket):
    client, name = new_bucket()
    client.put_bucket_versioning(Bucket=name, VersioningConfiguration={"Status": "Enabled"})
    return client, name


def versions(prefix):
    """How many versions, and how many delete markers."""
    found = backend().client.list_object_versions(Bucket=backend().bucket_name, Prefix=prefix)
    return len(found.get("Versions", [])), len(found.get("DeleteMarkers", []))


def finish(api, upload):
    for part in upload["missing"]:
        send(api, part, CONTENT)
    api.post(f"{upload['url']}complete/")
    work()
    assert stored(Version.objects.get()) == CONTENT


def purge():
    upload = Upload.objects.get()
    backend().client.abort_multipart_upload(Bucket=backend().bucket_name, Key=upload.key, UploadId=upload.store_id)


def test_a_versioned_bucket_keeps_no_staging_copy_but_does_keep_a_deleted_file(api, versioned):
    api.post(f"{begin(api, CONTENT)['url']}cancel/")
    finish(api, begin(api, CONTENT))
    assert versions(STAGING) == (0, 0)
    (entry,) = backend().walk("projects/")
    backend().delete(entry.key)
    assert (list(backend().walk("projects/")), versions("projects/")) == ([], (1, 1))


def test_an_upload_succeeds_where_the_portal_may_not_delete_versions(api, versioned):
    def forbid(params, **_):
        if "VersionId" in params:
            raise ClientError({"Error": {"Code": "AccessDenied"}}, "DeleteObject")

    backend().client.meta.events.register("before-parameter-build.s3.DeleteObject", forbid)
    finish(api, begin(api, CONTENT))
    assert (list(backend().walk(STAGING)), versions(STAGING)) == ([], (1, 1))


def test_under_object_lock_parts_go_through_the_portal_and_every_write_has_a_checksum(api, new_bucket):
    client, name = new_bucket(ObjectLockEnabledForBucket=True)
    lock = {"ObjectLockEnabled": "Enabled", "Rule": {"DefaultRetention": {"Mode": "COMPLIANCE", "Days": 1}}}
    client.put_object_lock_configuration(Bucket=name, ObjectLockConfiguration=lock)
    writes = []

    def note(request, **_):
        if request.method == "PUT":
            writes.append("Content-MD5" in request.headers)

    backend().client.meta.events.register("before-send.s3", note)
    upload = begin(api, CONTENT)
    assert [part["direct_url"] for part in upload["missing"]] == [None] * 3
    finish(api, upload)
    # Three parts, and the stored file, which boto3 also sends as a multipart upload.
    assert writes == [True] * 4
    assert list(backend().walk(STAGING)) == []
    assert backend().signed_url("get_object", 60, Key="any")


def test_the_sweep_removes_staging_versions_that_were_left_behind(db, versioned):
    client, name = versioned
    client.put_object(Bucket=name, Key=f"{STAGING}left", Body=b"left")
    client.delete_object(Bucket=name, Key=f"{STAGING}left")
    assert versions(STAGING) == (1, 1)
    sweep_uploads(timezone.now())
    assert versions(STAGING) == (0, 0)


def test_an_upload_that_the_store_has_purged_starts_again(api, s3):
    upload = begin(api, CONTENT)
    send(api, upload["missing"][0], CONTENT)
    purge()
    again = api.get(upload["url"])
    assert [part["number"] for part in again["missing"]] == [1, 2, 3]
    finish(api, again)


def test_an_upload_that_is_purged_before_the_worker_comes_is_refused(api, s3):
    upload = begin(api, CONTENT)
    for part in upload["missing"]:
        send(api, part, CONTENT)
    api.post(f"{upload['url']}complete/")
    purge()
    work()
    assert (Upload.objects.get().state, "Upload it again" in Upload.objects.get().fault) == ("refused", True)


def test_the_lifecycle_rules_are_accepted(versioned):
    client, name = versioned
    rules = json.loads((servers.ROOT / "deploy" / "bucket-lifecycle.json").read_text())
    client.put_bucket_lifecycle_configuration(Bucket=name, LifecycleConfiguration=rules)
    assert len(client.get_bucket_lifecycle_configuration(Bucket=name)["Rules"]) == 2
