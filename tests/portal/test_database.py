"""What differs between SQLite and PostgreSQL: size limits, error codes and cursors."""

import io
import random
import zipfile

import openpyxl
import psycopg
import pytest
from django.apps import apps
from django.db import DatabaseError, OperationalError, connection, transaction

from handover.models import Component, Space
from handover.services.closeout.exports import write_export
from portal.conf.configuration import database_config
from portal.db import dumps
from portal.db.batches import in_batches
from portal.db.fulltext import fulltext_index
from portal.db.outages import describe_outage
from portal.models import Company
from tests.support.files import pump, small_building, workbook, zipped
from tests.support.portal import bring_in, client_of, member, url

pytestmark = pytest.mark.database
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="Needs PostgreSQL")
# All different, since the index holds a repeated word only once.
MANY_WORDS = " ".join(f"w{number}" for number in range(160_000))


def found(model, query):
    return list(model.objects.filter(fulltext_index(model).matching(query)))


def test_a_cell_of_over_a_megabyte_is_stored_whole_and_found(operator):
    sheets = small_building(Component=[pump(1, Description="LONG", BarCode="zebra")])
    with zipfile.ZipFile(io.BytesIO(workbook(**sheets))) as book:
        parts = {name: book.read(name).replace(b">LONG<", f">{MANY_WORDS}<".encode()) for name in book.namelist()}
    bring_in(operator, zipped(parts))
    assert Component.objects.get().description == MANY_WORDS
    assert found(Component, "w1234 zebra") == [Component.objects.get()]


def test_every_column_of_a_workbook_takes_more_than_a_btree_entry_holds(operator):
    write_export(actor=operator, format="cobie", out=(out := io.BytesIO()))
    long_text = random.Random(1).randbytes(3000).hex()
    headers = {sheet.title: next(sheet.values) for sheet in openpyxl.load_workbook(out, read_only=True)}
    titles = headers.keys() - {"Instruction", "PickLists"}
    bring_in(operator, {title: [dict.fromkeys(headers[title], long_text)] for title in sorted(titles)})
    assert (Component.objects.get().name, Space.objects.get().room_tag) == (long_text, long_text)


@on_postgresql
def test_no_text_is_too_long_for_any_full_text_index(db):
    # Four bytes for each letter, and no word twice.
    widest = " ".join(chr(0x20000 + number % 40_000) + chr(0x20000 + number // 40_000) for number in range(120_000))
    by_width = {len(model.SEARCHED): model for model in apps.get_models() if hasattr(model, "SEARCHED")}
    with connection.cursor() as cursor:
        for index in map(fulltext_index, by_width.values()):
            row = ", ".join(f'given AS "{column}"' for column in index.columns)
            sql = f"SELECT length({index.vector}) FROM (SELECT {row} FROM (SELECT %s::text AS given) a) b"
            cursor.execute(sql, [widest])
            assert cursor.fetchone()[0] > 10_000


@on_postgresql
def test_an_index_from_an_earlier_release_is_rebuilt_once(db):
    index = fulltext_index(Space)
    with connection.cursor() as cursor:
        cursor.execute(f"DROP INDEX {index.name}")
        cursor.execute(f"CREATE INDEX {index.name} ON handover_space USING gin (to_tsvector('simple', name))")
        index.install(cursor)
        describe = "SELECT oid, pg_get_indexdef(oid) FROM pg_class WHERE relname = %s"
        cursor.execute(describe, [index.name])
        rebuilt = cursor.fetchone()
        assert "room_tag" in rebuilt[1]
        index.install(cursor)
        cursor.execute(describe, [index.name])
        assert cursor.fetchone() == rebuilt


def outage_from(sql, *parameters):
    with pytest.raises(DatabaseError) as raised, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
    return describe_outage(raised.value)


@on_postgresql
@pytest.mark.parametrize(
    ("state", "words"),
    [
        *[(state, "cannot be reached") for state in ("08006", "08P01", "57P01", "57P03")],
        *[(state, "is busy") for state in ("53300", "40P01", "55P03", "57014")],
        ("53100", "disk is full"),
        ("53200", "out of memory"),
        *[(state, "") for state in ("54000", "54001", "55000", "34000", "22001", "42601")],
    ],
)
def test_postgresql_errors_are_told_apart_by_their_code(db, state, words):
    message = outage_from(f"DO $$ BEGIN RAISE 'no space left' USING ERRCODE = '{state}'; END $$")
    assert words in message if words else message == ""


def test_a_value_or_query_that_is_too_large_is_no_outage(db):
    if connection.vendor == "sqlite":
        assert outage_from("SELECT " + " + ".join(["1"] * 2000)) == ""
    else:
        assert outage_from("SELECT to_tsvector('simple', %s)", MANY_WORDS) == ""


def test_a_server_that_does_not_answer_is_an_outage():
    error = OperationalError()
    error.__cause__ = psycopg.OperationalError("server closed the connection unexpectedly")
    assert describe_outage(error) == "The database cannot be reached"


def test_postgresql_gets_no_server_side_cursors_unless_its_url_asks(tmp_path):
    def is_disabled(address):
        return database_config(address, tmp_path).get("DISABLE_SERVER_SIDE_CURSORS", False)

    url = "postgres://portal@127.0.0.1/portal"
    assert [is_disabled(each) for each in (url, f"{url}?disable_server_side_cursors=False", "")] == [True, False, False]


def test_large_results_are_read_in_order_a_batch_at_a_time(db):
    Company.objects.bulk_create(Company(name=f"{number * 7 % 1201:04}") for number in range(1201))
    rows, sizes = Company.objects.order_by("-name"), []

    def note_size(execute, sql, parameters, many, context):
        result = execute(sql, parameters, many, context)
        sizes.append(context["cursor"].rowcount)
        return result

    with connection.execute_wrapper(note_size):
        batched, dumped = list(in_batches(rows, 500)), list(dumps.dump_table(Company))
    assert batched == list(rows)
    assert len(set(dumped)) == len(dumped) == 1202
    # First come the ids alone. SQLite reads row by row, and reports no sizes.
    assert connection.vendor == "sqlite" or sizes == [1201, 500, 500, 201, 500, 500, 201, 0]


@pytest.mark.parametrize("query", ["q=a%00b", "name__exact=%00", "project__id__exact=1%00", "%00=1"])
def test_a_nul_in_a_query_is_no_server_error(project, admin_client, query):
    for path in ("/admin/handover/component/", url(project, "component_list"), url(project, "search")):
        # The admin answers 400 to any filter that its list does not offer.
        is_refused = path.startswith("/admin/") and not query.startswith("q=")
        assert admin_client.get(f"{path}?{query}", follow=True).status_code == (400 if is_refused else 200)


def test_the_api_refuses_a_nul_in_a_query_by_name(project):
    response = client_of(member(project, "contractor")).get(f"{url(project, 'api_component_list')}?q=a%00b")
    assert (response.status_code, response.json()["detail"]) == (400, "q: Null characters are not allowed.")
