"""Every page in a language that only puts brackets round what is marked for translation."""

import re
from html import unescape

import pytest
from django.utils import translation

from portal.models import User
from portal.tenancy.actors import Actor
from tests.support.portal import client_of
from tests.support.world import World
from tests.test_access import RULES, address, routes

CHROME = re.compile(
    r'<(th|button|legend|label(?= for)|p(?= class="empty)|nav(?= class="(?:sections|pages)))\b[^>]*>(.*?)</\1>', re.S
)
MARKED = re.compile("⟦[^⟦⟧]*⟧")
# These name what people or files supplied, such as a workbook's own headers.
OF_THE_PROJECTS_DATA = {"import_columns"}


@pytest.mark.thorough
@pytest.mark.django_db
def test_the_menus_headers_labels_buttons_and_empty_states_are_marked(monkeypatch):
    world, unmarked = World("ours"), set()
    client = client_of(Actor.for_user(User.objects.create_superuser("operator@example.com"), world.project))
    monkeypatch.setattr(translation._trans, "gettext", lambda text: f"⟦{text}⟧")
    monkeypatch.setattr(translation._trans, "ngettext", lambda one, many, count: f"⟦{many}⟧")
    for name, arguments in routes():
        if "project" in arguments and RULES[name].get and name not in OF_THE_PROJECTS_DATA:
            response = client.get(address(name, arguments, world, world.rows))
            assert response.status_code < 500, name
            for _, html in CHROME.findall(response.text) if "html" in response.get("Content-Type", "") else ():
                # A box to tick is often named by the project's data.
                text = "" if "<input" in html else unescape(re.sub('<span translate="no">[^<]*|<[^>]*>', " ", html))
                while MARKED.search(text):
                    text = MARKED.sub("", text)
                unmarked |= {f"{' '.join(text.split())} on {name}"} if re.search("[A-Za-z]{2}", text) else set()
    assert not unmarked, "\n".join(sorted(unmarked))
