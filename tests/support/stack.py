"""The production stack on loopback: PostgreSQL, Redis, S3, and web and worker processes that share no folder."""

import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psycopg
import requests

from tests.support import servers
from tests.support.servers import ROOT, Server, manage, portal_environment, wait_for

_PEOPLE = """
import json
from portal.services.tokens import create_token
from tests.support.portal import client_of, member, new_project
people = {{}}
for slug, roles in {wanted!r}.items():
    project = new_project(slug)
    for role in roles:
        actor = member(project, *role.split())
        token = create_token(actor=actor, name="Tests", days=1, may_write=True)
        people[slug + " " + role] = slug, token, client_of(actor).cookies["sessionid"].value
print(json.dumps(people))
"""


class Visitor:
    """Uses pages and the API, on one web process after the other."""

    def __init__(self, stack, slug, token, session):
        self.stack, self.slug, self.token, self.turn = stack, slug, token, 0
        self.http = requests.Session()
        self.http.trust_env = False
        self.http.cookies.set("sessionid", session)

    def send(self, method, path, **options):
        self.turn += 1
        return self.http.request(
            method, self.stack.webs[self.turn % len(self.stack.webs)].url + path, timeout=90, **options
        )

    def page(self, path=""):
        return self.send("GET", f"/p/{self.slug}/{path}")

    def call(self, method, path, **options):
        headers = {"Authorization": f"Bearer {self.token}"}
        return self.send(method, f"/api/v1/projects/{self.slug}/{path}", headers=headers, **options)

    def api(self, method, path, **options):
        response = self.call(method, path, **options)
        assert response.ok, (path, response.text[:300])
        return response.json() if "json" in response.headers.get("Content-Type", "") else response.content

    def get(self, path):
        return self.api("GET", path)

    def post(self, path, /, **body):
        return self.api("POST", path, json=body)

    def ended(self, path, row):
        def ask():
            found = self.get(f"{path}/{row['id']}/")
            assert found["task"]["state"] in ("done", "failed")
            return found

        return wait_for(ask, f"the task of {path}")


class Stack:
    def __init__(self, closing, folder, **settings):
        self.folder = folder
        self.database, self.queue = closing.enter_context(servers.postgresql()), closing.enter_context(servers.redis())
        self.store = closing.enter_context(servers.s3_server("vault"))
        self.environment = {
            "DATABASE_URL": f"postgres://postgres@127.0.0.1:{self.database.port}/postgres",
            "REDIS_URL": f"redis://127.0.0.1:{self.queue.port}/0",
            "S3_ENDPOINT_URL": self.store.url,
            "S3_BUCKET": "vault",
            "SECRET_KEY": "only for these tests",
            **settings,
        }
        self.webs, self.workers = [], []
        for number, port in enumerate(servers.free_ports(2)):
            self.webs.append(self.portal(f"web-{number}", port, "serve", "--web-only", "--port", str(port)))
            self.workers.append(self.portal(f"worker-{number}", 0, "run_huey", "--quiet"))
        for each in self.webs + self.workers:
            closing.callback(each.stop)

    def portal(self, name, port, *arguments):
        def ready():
            assert not port or requests.get(f"http://127.0.0.1:{port}/readyz", proxies={"http": ""}, timeout=30).ok

        environment, log = portal_environment(self.folder / name, **self.environment), (self.folder / "log").open("ab")
        return Server(
            [sys.executable, ROOT / "manage.py", *arguments],
            port,
            ready,
            env=environment,
            stdout=log,
            stderr=subprocess.STDOUT,
        )

    def start(self):
        for each in self.webs + self.workers:
            each.start(waits=False)
        for each in self.webs:
            wait_for(each.ready, "the web process")

    def manage(self, *arguments):
        done = manage(self.folder / "shell", *arguments, **self.environment)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def people(self, wanted):
        """Makes projects with these members. Each is found by its project and roles, as `depot admin`."""
        made = json.loads(self.manage("shell", "-v0", "-c", _PEOPLE.format(wanted=wanted)))
        return {name: Visitor(self, *facts) for name, facts in made.items()}

    def sql(self, query):
        with psycopg.connect(self.environment["DATABASE_URL"], autocommit=True) as connection:
            return connection.execute(query).fetchone()[0]

    @contextmanager
    def held_at(self, table):
        """Stops whoever writes to the table. Yields a function that waits until so many have got there."""

        def arrived(count=1):
            def look():
                assert self.sql("SELECT count(*) FROM pg_locks WHERE NOT granted") >= count

            wait_for(look, f"a write to {table}")

        connection = psycopg.connect(self.environment["DATABASE_URL"])
        connection.execute(f"LOCK TABLE {table} IN SHARE MODE")
        try:
            yield arrived
        finally:
            connection.close()


@contextmanager
def stack(folder, **settings):
    """With its servers running, and its own processes not yet."""
    with ExitStack() as closing:
        yield Stack(closing, folder, **settings)
