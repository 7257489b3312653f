"""What an import costs: large folders, repeated files, and models that are parsed only once."""

import hashlib
import io
import json
from dataclasses import fields
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from documents.backends import STAGING, backend
from documents.models import Upload, Version
from documents.upkeep import sweep, verify
from handover.exchange.core.dataset import Record
from handover.exchange.core.serialising import dump_dataset, load_dataset
from handover.exchange.ifc.options import ASSET_CLASSES
from handover.exchange.merging import merge
from handover.exchange.read import read_file
from handover.models import Component, DocumentLink, Import, ImportFile
from handover.services.filing import batches
from handover.services.importing import imports, parsed_models
from handover.services.importing.model_options import choose_asset_classes
from portal.conf.limits import LIMITS
from tests.support.api import Api
from tests.support.files import pump, small_building, workbook, zipped
from tests.support.models import House
from tests.support.portal import bring_in, member, work

pytestmark = pytest.mark.database


@pytest.fixture
def admin(project):
    return member(project, "admin")


def with_documents(count):
    rows = [{"Name": f"Sheet {n}", "SheetName": "Type", "RowName": "Pump", "File": f"{n}.txt"} for n in range(count)]
    return small_building(Document=rows)


def folder(count, text):
    return {f"{n}.txt": f"{text} {n}".encode() for n in range(count)}


def previewed(actor, content, name="model.ifc"):
    batch = imports.start_import(actor=actor, workbook=(name, io.BytesIO(content)))
    work()
    batch = Import.objects.get(pk=batch.pk)
    assert batch.preview, batch.task.error
    return batch


def confirmed(actor, batch):
    imports.confirm_import(actor=actor, import_id=batch.pk, fingerprint=batch.preview["fingerprint"], withdraw=[])
    work()
    return Import.objects.get(pk=batch.pk)


def house():
    (model := House()).asset("Lamp")
    return model.content()


@pytest.fixture
def parses(monkeypatch):
    calls = []
    monkeypatch.setattr(imports, "read_file", lambda *arguments: calls.append(arguments) or read_file(*arguments))
    return calls


def test_documents_are_linked_revised_and_kept_with_no_query_for_each(operator):
    bring_in(operator, sheets := with_documents(150))
    for text in ("first", "second"):
        with CaptureQueriesContext(connection) as queries:
            bring_in(operator, sheets, folder(300, text))
        assert len([query for query in queries if "documents_" in query["sql"] and "deposit" not in query["sql"]]) < 30
        assert len([query for query in queries if "handover_documentlink" in query["sql"]]) < 10
    version = DocumentLink.objects.get(name="Sheet 7").document.versions.get(state="published")
    assert (version.number, version.sha256) == (2, hashlib.sha256(b"second 7").hexdigest())
    assert [Version.objects.filter(state=state).count() for state in ("published", "archived", "wip")] == [
        150,
        150,
        300,
    ]


def test_a_revision_copies_and_compares_only_the_rows_that_differ(operator, monkeypatch):
    pumps, copied, copy = [pump(n) for n in range(1, 50)], [], merge.Update.of
    bring_in(operator, small_building(Component=pumps))
    monkeypatch.setattr(merge.Update, "of", lambda record: copied.append(record) or copy(record))
    counts = bring_in(operator, small_building(Component=[pump(1, Space="102"), *pumps[1:]])).counts["Component"]
    assert (counts.updated, counts.unchanged) == (1, 48)
    assert [record.name for record in copied if record.kind in ("component", "installation")] == ["P-1"]


def test_a_batch_is_filed_in_short_transactions_after_every_choice_is_checked(admin, monkeypatch):
    bring_in(admin, with_documents(5))
    api, gaps = Api(admin), []
    batch = api.drop({"all.zip": zipped(folder(5, "sheet"))})
    monkeypatch.setattr(batches, "_PROPOSALS_PER_TRANSACTION", 2)
    monkeypatch.setattr(batches, "let_others_write", lambda: gaps.append(Upload.objects.filter(state="filed").count()))
    offered = api.get(f"batches/{batch}/filing/")["results"]
    files = [{"upload": each["upload"], "keys": [each["proposals"][0]["key"]]} for each in offered]
    api.post(f"batches/{batch}/filing/", 409, files=[*files[:4], files[4] | {"keys": ["component:0"]}])
    assert not Upload.objects.filter(state="filed").exists()
    api.post(f"batches/{batch}/filing/", files=files)
    assert gaps == [2, 4]
    assert not DocumentLink.objects.filter(document=None).exists()


def test_a_folder_arrives_in_several_calls_up_to_the_limit(admin, monkeypatch):
    def send(contents, status=202, **more):
        files = [SimpleUploadedFile("p.pdf", content) for content in contents.values()]
        return api.form(f"imports/{batch['id']}/files/", status, **{"files": files, "paths": list(contents)} | more)

    api, book = Api(admin), SimpleUploadedFile("in.xlsx", workbook(**small_building()))
    batch = api.form("imports/", 202, file=book, more_to_come=True)
    for _ in range(2):
        assert send({"x/p.pdf": b"wrong", "empty.txt": b""}, more_to_come=True)["task"] is None
    assert "one path for each file" in send({"a": b"a"}, 400, paths=["a", "b"])["detail"]
    with monkeypatch.context() as patch:
        patch.setattr(LIMITS, "entries", 3)
        assert "3 files at most" in send({"a": b"a", "b": b"b"}, 409)["detail"]
        send({"all/d/p.pdf": b"right one"}, more_to_come=True)
    assert send({})["task"]["state"] == "queued"
    send({"late.txt": b"late"}, 409)
    work()
    assert ImportFile.objects.count() == 3
    assert confirmed(admin, Import.objects.get()).applied_at
    assert DocumentLink.objects.get().document.versions.get().size == len(b"right one")


def test_a_model_is_parsed_once_and_its_copy_is_then_cleared(admin, parses, store):
    batch = previewed(admin, house())
    assert backend().exists(parsed_models._key(batch))
    assert not verify.verify_project(admin.project).faults
    assert parsed_models._key(batch) not in [each.key for each in verify.files_without_project()]
    imports.preview_again(actor=admin, import_id=batch.pk)
    work()
    assert confirmed(admin, batch).applied_at
    assert (len(parses), Component.objects.get().name) == (1, "Lamp")
    assert not backend().exists(parsed_models._key(batch))


def test_a_model_is_parsed_again_if_its_copy_cannot_be_trusted(admin, parses, monkeypatch):
    def damage():
        with open(backend().path(parsed_models._key(batch)), "r+b") as file:  # noqa: PTH123
            file.truncate(200)

    batch = previewed(admin, house())
    for change in (
        damage,
        lambda: choose_asset_classes(actor=admin, assets=list(ASSET_CLASSES), excepted=["IfcDoor"]),
        lambda: monkeypatch.setattr(parsed_models, "_code_version", lambda: "newer"),
        lambda: sweep.sweep_uploads(timezone.now() + timedelta(minutes=1)),
    ):
        change()
        parses.clear()
        imports.preview_again(actor=admin, import_id=batch.pk)
        work()
        assert (len(parses), Import.objects.get().task.error) == (1, "")
    imports.discard_preview(actor=admin, import_id=batch.pk)
    assert not list(backend().walk(STAGING))


def test_a_kept_model_is_what_the_reader_returned_and_can_hold_no_code(tmp_path):
    def described(dataset):
        rows = [[repr(getattr(record, field.name)) for field in fields(Record)] for record in dataset]
        return rows, repr(vars(dataset) | {"records": None})

    (path := tmp_path / "model.ifc").write_bytes(house())
    loaded = load_dataset(dump_dataset(model := read_file(path)))
    assert described(loaded) == described(model)
    assert loaded["space"][0].one("floor") in loaded["floor"]
    with pytest.raises(KeyError):
        load_dataset('[["eval", "1"], []]')


@pytest.mark.parametrize("is_changed", [False, True])
def test_a_preview_of_an_earlier_release_is_judged_by_its_changes_not_its_words(admin, is_changed):
    bring_in(admin, small_building())
    batch = previewed(admin, workbook(**small_building(Component=[pump(1, Space="102"), pump(2)])), "in.xlsx")
    assert batch.preview["findings"]
    for finding in batch.preview["findings"]:
        finding["message"] = "As it was worded before."
    batch.preview["updated"][0][3][0][0] = "An earlier heading"
    batch.preview["fingerprint"] = hashlib.sha256(json.dumps(batch.preview).encode()).hexdigest()
    batch.save()
    if is_changed:
        bring_in(admin, small_building(Component=[pump(1), pump(2, Description="Changed since"), pump(3)]))
    assert bool(confirmed(admin, batch).applied_at) != is_changed
