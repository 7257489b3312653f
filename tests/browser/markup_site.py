"""A served project with an item for each test of the markup layer. `seed` runs in the portal's own shell."""

import io
import json

from django.core.files.base import ContentFile
from PIL import Image

from handover.services.reviewing.comments import add_comment
from handover.services.submittals.drafts import add_own_files
from portal.tenancy.scoping import in_project
from tests.support.markup import large_drawing, plain_pdf
from tests.support.portal import new_project
from tests.support.submittals import DENIED, Team, file_of

MANUAL = plain_pdf(*(f"Chapter {number} of the pump manual" for number in range(1, 26)))
TURNED = plain_pdf("Model CR-5 pump", rotate=90, box=(50, 100, 662, 892))
SHEET = plain_pdf("Model CR-5 pump", "Pump curves")
EARLIER_CLOUD = {"kind": "cloud", "paths": [[[1150, 830], [1260, 910]]], "size": 18}


def _photo():
    Image.new("RGB", (400, 300), "grey").save(out := io.BytesIO(), "PNG")
    return out.getvalue()


def seed():
    team, urls = Team(project := new_project("markup")), {}
    submittals = {
        "turned": {"turned.pdf": TURNED},
        "manual": {"manual.pdf": MANUAL, "sheet.pdf": SHEET},
        "withheld": {"manual.pdf": MANUAL},
        "photo": {"sample.png": _photo()},
        **{name: {"sheet.pdf": SHEET} for name in ("tools", "network", "colleagues", "upload", "overtaken", "typing")},
        **{name: {"plan.pdf": large_drawing()} for name in ("zoom", "tablet", "resubmitted")},
    }
    with in_project(project):
        for name, files in submittals.items():
            item = team.item(name, paragraph="2.3.1", description="Show the model, its curve and its clearances.")
            urls[name] = team.send(item, files, product={"model_number": "CR-5"}).get_absolute_url()
            team.ask_reviewer(item)
        for text, markup in (("Move the unit clear of the door", EARLIER_CLOUD), ("Give the voltage", None)):
            add_comment(actor=team.reviewer, file_id=file_of(item, "plan.pdf").pk, page=1, text=text, markup=markup)
        team.act(item, DENIED, all_comments=True)
        revision = team.send(item, {"plan-b.pdf": large_drawing(1)}, {"plan-b.pdf": "plan.pdf"})
        urls["resubmitted"] = revision.get_absolute_url()
        item = team.item("draft")
        add_own_files(actor=team.contractor, item_id=item.pk, uploads=[("sheet.pdf", ContentFile(SHEET))])
        urls |= {"draft": item.drafts.get().versions.get().url("markup"), "draft item": item.get_absolute_url()}
    print(json.dumps(urls))
