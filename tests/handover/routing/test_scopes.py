from types import SimpleNamespace

import pytest

from handover.services.routing.scopes import closest, normalize_scope


@pytest.mark.parametrize(
    ("text", "scope"),
    [("087100", "08 71 00"), (" 08  7100", "08 71 00"), ("Division 8", "08"), ("08710", "08710"), ("L20", "L20")],
)
def test_a_scope_is_written_in_its_usual_form(text, scope):
    assert normalize_scope(text) == scope


@pytest.mark.parametrize(
    ("section", "scope"),
    [
        ("08 71 13.10 20", "087113"),
        ("087153", "08 71 00"),
        ("08 11 13", "08"),
        ("08710", "08"),
        ("l20", "L20"),
        ("09 29 00", ""),
        ("", ""),
    ],
)
def test_the_closest_scope_wins(section, scope):
    rows = [SimpleNamespace(scope=each) for each in ("", "08", "08 71 00", "087113", "L20")]
    assert closest(rows, section).scope == scope
