"""How long a small write waits on a real server while a zip of many files is unpacked."""

import io
import os
import sys
import time
import zipfile
from types import SimpleNamespace

from tests.benchmarks.measuring import verdict
from tests.support.servers import free_ports, served
from tests.support.stack import Visitor

FILES = int(os.environ.get("ZIP_FILES", "10000"))


def send_zip(visitor):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for number in range(FILES):
            archive.writestr(f"Manuals/{number // 100}/Pump {number}.txt", f"How to service pump {number}.")
    content, batch = out.getvalue(), visitor.post("batches/")["id"]
    upload = visitor.post(f"batches/{batch}/uploads/", path="manuals.zip", size=len(content))
    for part in upload["missing"]:
        piece = content[part["offset"] : part["offset"] + part["size"]]
        visitor.api("PUT", f"uploads/{upload['id']}/parts/{part['number']}/", data=piece)
    return visitor.post(f"uploads/{upload['id']}/complete/")["id"]


def main(data):
    from documents.models import Upload, Version
    from portal.services.tokens import create_token
    from portal.tenancy.scoping import in_project
    from tests.support.portal import member, new_project

    project, (port,), times = new_project("depot"), free_ports(), []
    token = create_token(actor=member(project, "contractor", "designer"), name="Benchmark", days=1, may_write=True)
    server = SimpleNamespace(webs=[SimpleNamespace(url=f"http://127.0.0.1:{port}")])
    with served(data, port), in_project(project):
        visitor = Visitor(server, project.slug, token, "")
        visitor.post("submittals/", name="The first")
        upload, began = Upload.objects.select_related("task").filter(pk=send_zip(visitor)), time.perf_counter()
        while not times or upload.get().task.is_active:
            start = time.perf_counter()
            visitor.post("submittals/", name=f"Sheet {len(times)}")
            times.append(time.perf_counter() - start)
            time.sleep(0.25)
        took = time.perf_counter() - began
        assert Version.objects.count() == FILES, (upload.get().fault, upload.get().task.error)
    work = f"{len(times)} writes beside a zip of {FILES:,} files, unpacked in {took:.0f} s"
    print(f"| {work} | the longest took {max(times):.2f} s | | | 2 s: {verdict(max(times) <= 2)} |", flush=True)


if __name__ == "__main__":
    import django

    django.setup()
    main(sys.argv[1])
