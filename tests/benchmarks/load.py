"""Fifty people in twenty projects browse, upload and review on the real stack for a minute."""

import random
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support import stack as stacks
from tests.support.files import pump, small_building, workbook
from tests.support.pdfs import text_pdf

PROJECTS, OWNERS, SECONDS = 20, 10, 60
PAGES = ("", "assets/", "spaces/", "documents/", "search/?q=pump", "types/")


def percentile(times, share):
    """In milliseconds."""
    return 1000 * sorted(times)[max(0, -(-len(times) * share // 100) - 1)]


def signed_in(user):
    """A session's cookie."""
    from django.test import Client

    (client := Client()).force_login(user)
    return f"sessionid={client.cookies['sessionid'].value}"


def submit(visitor, chance):
    item = visitor.post("submittals/", name=f"Sheet {chance.random()}", approval_by="Owner Approval")["id"]
    draft = visitor.api("POST", f"submittals/{item}/files/", files={"files": ("sheet.pdf", text_pdf(f"Pump {item}"))})
    visitor.post(
        f"submittals/{item}/transmit/", step=0, files=[{"version": draft["versions"][0]["id"]}], is_certified=True
    )
    return "transmitted"


def review(visitor, chance):
    for item in visitor.get("submittals/?status=review")["results"][:1]:
        visitor.post(f"submittals/{item['id']}/act/", step=item["step"], name="Approved")
        return "approved"
    return "looked"


def work(name, visitor, times):
    """Three seconds pass between one act and the next, on average. Every third is the role's own work."""
    chance, done, send = random.Random(name), Counter(), visitor.send

    def timed(method, path, **options):
        start, response = time.perf_counter(), send(method, path, **options)
        times["writes" if method == "POST" else "reads"].append(time.perf_counter() - start)
        done["errors"] += not response.ok
        return response

    visitor.send, end = timed, time.monotonic() + SECONDS
    own = {"contractor": submit, "representative": review}.get(name.split()[1])
    while time.sleep(chance.uniform(0, 6)) or time.monotonic() < end:
        if own and chance.random() < 1 / 3:
            done[own(visitor, chance)] += 1
        else:
            visitor.page(chance.choice(PAGES))
    return done


def upload(stack, visitor):
    """2 GB in parts, straight to the store."""
    start, batch = time.perf_counter(), visitor.post("batches/")["id"]
    sent = visitor.post(f"batches/{batch}/uploads/", path="scan.bin", size=2 << 30)
    block = random.Random(1).randbytes(sent["missing"][0]["size"])
    while missing := visitor.get(f"uploads/{sent['id']}/")["missing"]:
        for part in missing:
            visitor.http.put(part["direct_url"], block).raise_for_status()
    assert visitor.ended("uploads", visitor.post(f"uploads/{sent['id']}/complete/"))["state"] == "stored"
    statuses = [Path(f"/proc/{each.child.pid}/status").read_text() for each in stack.webs + stack.workers]
    peak = max(int(status.partition("VmHWM:")[2].split()[0]) for status in statuses) >> 10
    took = time.perf_counter() - start
    return f"| one upload of 2 GB, until it is stored | {took:.0f} s, {peak} MB | | | constant memory |"


def main(folder):
    roles = ["contractor designer", "representative", "owner"]
    book = workbook(**small_building(Component=[pump(number) for number in range(200)]))
    with stacks.stack(folder) as stack:
        stack.manage("migrate")
        people = stack.people({f"p{n}": roles[: 2 + (n < OWNERS)] for n in range(PROJECTS)})
        stack.start()
        for visitor in (each for name, each in people.items() if "contractor" in name):
            shown = visitor.ended("imports", visitor.api("POST", "imports/", files={"file": ("in.xlsx", book)}))
            visitor.ended(
                "imports", visitor.post(f"imports/{shown['id']}/apply/", fingerprint=shown["preview"]["fingerprint"])
            )
        times = defaultdict(list)
        with ThreadPoolExecutor(len(people)) as pool:
            done = sum(pool.map(lambda each: work(*each, times), people.items()), Counter())
        lost = done["transmitted"] - stack.sql("SELECT count(*) FROM handover_transmittal")
        lost += done["approved"] - stack.sql("SELECT count(*) FROM documents_version WHERE state = 'published'")
        stack.manage("verify_vault")
        print(upload(stack, people["p0 contractor designer"]), flush=True)
    for kind, took in times.items():
        spread = f"half in {percentile(took, 50):.0f} ms, 95% in {percentile(took, 95):.0f} ms"
        print(f"| {len(people)} people: {len(took)} {kind} | {spread} | | | |")
    outcome = f"{done['transmitted']} transmitted, {done['approved']} approved | {done['errors']} errors, {lost} lost"
    print(f"| {len(people)} people: {outcome} | | | none |")
    assert not (done["errors"] or lost)


if __name__ == "__main__":
    import tests.settings  # noqa: F401 - cuts the environment off from the developer's own servers

    main(Path(sys.argv[1]))
