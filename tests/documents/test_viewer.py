"""The viewer's pages and what they are served. tests/browser/test_viewer.py uses the viewer itself."""

import html
import io
import re

import pytest
from django.core import checks
from PIL import Image

from documents.models import Download
from documents.search import find_documents
from portal.conf import libraries
from tests.support import servers
from tests.support.pdfs import text_pdf
from tests.support.photos import photo
from tests.support.portal import client_of, member, upload, url, work


@pytest.fixture
def designer(project):
    return member(project, "designer")


@pytest.fixture
def no_library(monkeypatch):
    monkeypatch.setattr(libraries.finders, "find", lambda path: None)


def data(response, name):
    """The value of a data attribute, in each viewer on the page."""
    return [html.unescape(each) for each in re.findall(f'data-{name}="([^"]*)"', response.text)]


def says_fallback(response):
    return 'data-viewer-part="fallback">' in response.text


def addresses(version, other):
    return [
        version.view_url,
        version.url("source"),
        url(version.project, "version_page", version.pk, 1),
        url(version.project, "version_compare", version.pk, other.pk),
        url(version.project, "version_compare", other.pk, version.pk),
    ]


def test_the_viewer_reads_ranges_through_the_portal_and_counts_as_one_download(designer, store):
    version, client = upload(designer, "a.pdf", content := text_pdf("one", "two")), client_of(designer)
    (source,) = data(client.get(version.view_url), "source-url")
    whole, part = client.get(source), client.get(source, headers={"Range": "bytes=100-199"})
    assert (whole.status_code, whole["Accept-Ranges"], whole.getvalue()) == (200, "bytes", content)
    assert (part.status_code, part.getvalue()) == (206, content[100:200])
    assert Download.objects.count() == 1
    assert client.get(version.get_absolute_url()).status_code == {"disk": 200, "s3": 302}[store]


def test_only_the_viewers_pages_may_compile_webassembly(designer):
    version, client = upload(designer, "a.pdf", text_pdf("one")), client_of(designer)
    plain, viewing = (
        set(client.get(address)["Content-Security-Policy"].split("; "))
        for address in (version.document.get_absolute_url(), version.view_url)
    )
    assert viewing ^ plain == {"script-src 'self' 'wasm-unsafe-eval'"} and viewing > plain


def test_a_draft_is_neither_viewed_nor_compared_by_another_side(designer, project):
    published = upload(designer, "a.pdf", text_pdf("one"), publish=True)
    draft = upload(designer, "a.pdf", text_pdf("two"), document=published.document)
    own, other = client_of(designer), client_of(member(project, "contractor"))
    assert {own.get(each).status_code for each in addresses(draft, published)} == {200}
    assert {other.get(each).status_code for each in addresses(draft, published)} == {404}
    compare = url(project, "version_compare", draft.pk, published.pk)
    for address in (draft.document.get_absolute_url(), draft.view_url):
        assert compare in own.get(address).text
    assert "/compare/" not in other.get(draft.document.get_absolute_url()).text
    for address in addresses(draft, published)[3:]:
        assert data(own.get(address), "source-url") == [published.url("source"), draft.url("source")]


def test_an_unscanned_or_flagged_file_is_not_shown(designer, settings):
    marked, client = b"a harmless stand-in for a virus", client_of(designer)
    with servers.clamd({"Test.Marked": marked}) as settings.CLAMAV_URL:
        clean, flagged = (upload(designer, "a.pdf", text_pdf("one") + tail) for tail in (b"", marked))
        assert {client.get(each).status_code for each in addresses(clean, clean)} == {409}
        work()
    assert {client.get(each).status_code for each in addresses(clean, clean)} == {200}
    assert {client.get(each).status_code for each in addresses(flagged, clean)} == {409}


def test_links_open_the_viewer_unless_it_cannot_show_the_file(designer, project):
    pdf, picture, letter = (
        upload(designer, name, content)
        for name, content in {"a.pdf": text_pdf("one"), "b.jpg": photo(), "c.txt": b"Dear all"}.items()
    )
    client = client_of(designer)
    links = re.findall(r'href="([^"]*/versions/[^"]*)"', client.get(url(project, "document_list")).text)
    assert links == [pdf.url("view"), picture.url("view"), letter.get_absolute_url()]
    page = client.get(picture.view_url)
    assert (data(page, "library-url"), data(page, "page-count"), says_fallback(page)) == ([""], ["1"], False)
    assert "This file cannot be shown here" in client.get(letter.url("view")).text


def test_a_search_hit_gives_the_viewer_its_page_and_words(designer):
    version = upload(designer, "a.pdf", text_pdf("cover", "belt for AHU 1"))
    work()
    (hit,) = find_documents(designer, "ahu-1 belt", 10)
    page = client_of(designer).get(hit.view_url)
    assert data(page, "first-page") == ["2"] and {"ahu 1", "ahu-1", "belt"} < set(data(page, "terms")[0].split("\n"))
    assert hit.url == f"{version.get_absolute_url()}#page=2"


@pytest.mark.parametrize("number", ["", "0", "-3", "two", "²"])
def test_a_page_number_that_is_no_number_opens_the_first_page(designer, number):
    version = upload(designer, "a.pdf", text_pdf("one"))
    assert data(client_of(designer).get(version.view_url, {"page": number}), "first-page") == ["1"]


def test_without_pdf_js_the_portal_says_so_and_serves_page_images(designer, no_library):
    client = client_of(designer)
    page = client.get(upload(designer, "a.pdf", text_pdf("one", "two")).view_url)
    assert says_fallback(page) and data(page, "page-count") == ["2"] and "/static/libraries/" not in page.text
    (address,) = data(page, "page-image-url")
    assert Image.open(io.BytesIO(client.get(address.format(page=2)).content)).format == "JPEG"
    assert client.get(address.format(page=3)).status_code == 404
    assert "portal.W010" in [
        each.id for each in checks.run_checks(tags=["staticfiles"], include_deployment_checks=True)
    ]

    locked = upload(designer, "b.pdf", text_pdf("one", password="x"))
    work()
    assert "it needs a password" in client.get(locked.view_url).text
