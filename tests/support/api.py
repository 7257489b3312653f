"""Calling the API as a program would."""

import json

from django.test import Client

from portal.services.tokens import create_token
from tests.support.portal import work


class Api:
    def __init__(self, actor, **options):
        self.token = create_token(actor=actor, **{"name": "Tests", "days": 1, "may_write": True} | options)
        self.client = Client(headers={"Authorization": f"Bearer {self.token}"}, enforce_csrf_checks=True)
        self.root = f"/api/v1/projects/{actor.project.slug}/"

    def address(self, path):
        return path if path.startswith(("/", "http")) else self.root + path

    def answer(self, response, status):
        assert response.status_code == status if status else response.status_code < 300, response.content[:500]
        return response.json() if response.content else None

    def get(self, path, status=None, **query):
        return self.answer(self.client.get(self.address(path), query), status)

    def send(self, method, path, status=None, **body):
        return self.answer(
            self.client.generic(method, self.address(path), json.dumps(body), "application/json"), status
        )

    def post(self, path, /, status=None, **body):
        return self.answer(self.client.post(self.address(path), body, "application/json"), status)

    def patch(self, path, status=None, **body):
        return self.send("PATCH", path, status, **body)

    def form(self, path, status=None, **fields):
        return self.answer(self.client.post(self.address(path), fields), status)

    def put(self, path, content, status=None):
        return self.answer(self.client.put(self.address(path), content), status)

    def upload(self, batch, path, content, **options):
        upload = self.post(f"batches/{batch}/uploads/", path=path, size=len(content), **options)
        for part in upload["missing"]:
            self.put(part["url"], content[part["offset"] :][: part["size"]])
        return self.post(f"{upload['url']}complete/")

    def drop(self, files, **options):
        """Send a batch and let the worker take it in. Returns the batch's id."""
        batch = self.post("batches/")["id"]
        for path, content in files.items():
            self.upload(batch, path, content, **options)
        work()
        work()
        return batch

    def uploads(self, batch):
        return {each["path"]: each for each in self.get(f"batches/{batch}/uploads/")["results"]}

    def proposals(self, batch):
        return {each["path"]: each["proposals"] for each in self.get(f"batches/{batch}/filing/")["results"]}

    def accept(self, batch, chosen=lambda proposal: proposal["is_sure"], status=None):
        offered = self.get(f"batches/{batch}/filing/")["results"]
        files = [
            {"upload": each["upload"], "keys": [p["key"] for p in each["proposals"] if chosen(p)]} for each in offered
        ]
        return self.post(f"batches/{batch}/filing/", status, files=files)

    def found(self, words):
        return self.get("search/", q=words)["results"]

    def pages(self, path, **query):
        pages = [self.get(path, **query)]
        while pages[-1]["next"]:
            pages.append(self.get(pages[-1]["next"]))
        return pages

    def rows(self, path, **query):
        return {row["id"]: row for page in self.pages(path, **query) for row in page["results"]}


class SyncedCopy:
    """A client's copy of one list, kept as docs/api.md says."""

    def __init__(self, api, path, limit=1000):
        self.api, self.path, self.limit, self.rows, self.until = api, path, limit, {}, None
        self.sync()

    def sync(self):
        """Bring the copy up to date, and return the first page."""
        since = {"modified_since": self.until} if self.until else {}
        first, *others = self.api.pages(self.path, limit=self.limit, **since)
        if first.get("replaces_copy") or not since:
            self.rows = {}
        for pk in first.get("removed", []):
            self.rows.pop(pk, None)
        self.rows |= {row["id"]: row for page in (first, *others) for row in page["results"]}
        self.rows = {pk: row for pk, row in self.rows.items() if not row.get("withdrawn_at")}
        self.until = first["modified_until"]
        return first

    def check(self, story=""):
        page = self.sync()
        assert self.rows == self.api.rows(self.path, limit=1000), (self.path, story)
        return page
