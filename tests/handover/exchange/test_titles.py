"""The titles that we make for a log that has none, and finding its items again."""

import textwrap
from collections import Counter

import pytest
from hypothesis import given, settings, strategies as st

from handover.exchange.core.dataset import Record
from handover.exchange.read import read_file
from handover.exchange.register.titles import give_titles
from portal.errors import Refused
from tests.support.files import real_file

MORE = " List the finishes, fixings and clearances, and say how each unit will be lifted into its place on the roof."


def log(*rows, numbered=True, first=1):
    return {
        "Log": [
            ({"S. No.": n} if numbered else {})
            | {"Spec #": "107500", "Spec Name": "FLAGPOLES", "Para": f"1.3-{para}", "Submittal Type": kind}
            | {"Submittal Description": text}
            for n, (para, kind, text) in enumerate(rows, first)
        ]
    }


ROWS = [
    ("A", "Product Data", "Product Data : For each pole." + MORE),
    ("B", "Samples", "Samples: For halyards."),
    ("C", "Samples", "Samples: For finials."),
    ("D", "Reports", "Wind tunnel\nreports."),
    ("E", "General", "Name of the maker."),
    ("F", "General", "Name of the maker."),
]


def titles(memory):
    return [item.name for item in memory["registeritem"]]


def as_first_released(memory):
    """Release 0.1.0 took a description's first 120 characters, and dropped a description that was no more."""
    for item in memory["registeritem"]:
        text = item.text("description") or item.name
        item.values |= {"name": textwrap.shorten(text, 120, placeholder="…"), "description": text}
        if item.name == text:
            del item.values["description"]


@pytest.mark.parametrize(
    ("kind", "text", "title"),
    [
        ("Product Data", "Product Data : For each pole." + MORE, "Flagpoles: Product Data"),
        ("Samples", "A. SAMPLES FOR VERIFICATION: Two of each." + MORE, "Flagpoles: Samples for Verification"),
        ("Schedules", "Flagpole Schedule:\n1. Heights.\n2. Bases.", "Flagpole Schedule"),
        ("Attic Stock", "Furnish two spare halyards that match." + MORE, "Flagpoles: Attic Stock"),
        ("General", "The Contractor shall submit a lifting plan prior to delivery." + MORE, "Lifting plan"),
        ("", "Footing calculations, signed by an engineer" + " and by the maker" * 5, "Footing calculations"),
        ("Warranty", "Poles shall not rust for ten years." + MORE, "Flagpoles: Warranty"),
        ("Warranty", "PART 3" + "." * 90 + " 4", "Flagpoles: Warranty"),
        ("Samples", "Pole P-1: bronze finish", "Pole P-1: bronze finish"),
    ],
)
def test_a_title_is_short_and_the_text_is_kept(memory, kind, text, title):
    memory.bring_in(log(("A", kind, text)))
    [item] = memory["registeritem"]
    assert (item.name, item.text("description") or item.name) == (title, text)


def test_items_of_a_section_are_told_apart(memory):
    memory.bring_in(log(*ROWS))
    assert titles(memory)[1:] == [
        "Flagpoles: Samples (halyards)",
        "Flagpoles: Samples (finials)",
        "Wind tunnel reports",
        "Name of the maker (1.3-E)",
        "Name of the maker (1.3-F)",
    ]


def test_the_logs_own_titles_are_kept(memory):
    memory.bring_in({"Log": [{"Number": n, "Title": "Product Data: poles." + MORE} for n in (1, 2)]})
    assert titles(memory) == ["Product Data: poles." + MORE] * 2


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("locked", [True, False])
def test_items_from_the_first_release_are_found_although_the_rows_have_moved(memory, numbered, locked):
    memory.bring_in(log(*ROWS, numbered=numbered))
    made = titles(memory)
    as_first_released(memory)
    old = titles(memory)
    for pk, item in enumerate(memory["registeritem"], 1):
        item.pk = pk
    locks = {("registeritem", pk): "it has been transmitted" for pk in range(1, 7) if locked}
    counts = memory.bring_in(log(*ROWS, numbered=numbered), locks=locks).counts["Register"]
    assert (counts.created, counts.skipped, memory.changes.vanished) == (0, 0, [])
    assert titles(memory) == (old if locked else made)

    as_first_released(memory)
    memory.bring_in(log(("G", "Samples", "Samples: For cleats."), *ROWS[::-1], numbered=numbered), locks=locks)
    assert titles(memory) == [*(old if locked else made), "Flagpoles: Samples (cleats)"]


def test_a_log_with_no_descriptions_gets_titles_from_its_types_or_headings(memory):
    rows = [{"Number": 1, "Section": "107500 Flagpoles", "Type": "Samples", "Target Date": ""}]
    assert memory.bring_in({"Log": rows}).counts["Register"].created == 1
    assert memory.bring_in({"Log": [rows[0] | {"Description": ""}]}).counts["Register"].unchanged == 1
    memory.bring_in({"Log": [{"Section": "107313 Awnings", "Article Heading": "WARRANTY"}]})
    assert titles(memory) == ["Flagpoles: Samples", "Awnings: Warranty"]


def test_a_log_with_nothing_to_make_titles_from_is_refused(memory):
    with pytest.raises(Refused, match="no Title or Description column"):
        memory.bring_in({"Log": [{"Number": 1, "Section": "107500", "Target Date": ""}]})


WORDS = st.sampled_from(["Submit ", "Samples", ": ", "for ", "(", ")", ".", "\n", "1. ", "shall ", "x" * 70, " ", ", "])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.lists(WORDS | st.text(max_size=5), max_size=25).map("".join), max_size=5), st.text(max_size=100))
def test_any_text_gets_a_short_title_of_its_own_and_is_not_lost(texts, section_title):
    items = [
        Record(
            "registeritem", {"description": text, "number": str(n), "section_title": section_title}, guessed=("name",)
        )
        for n, text in enumerate(texts)
    ]
    give_titles(items)
    assert all(0 < len(item.name) <= 80 and "\n" not in item.name for item in items)
    assert len({item.name for item in items}) == len(items)
    assert [item.values.get("description", item.name) for item in items] == texts


def test_a_real_logs_titles_are_whole_short_and_distinct():
    items = read_file(real_file("data/register/pype-log-a.xlsx"))["registeritem"]
    assert sum(len(item.name) <= 80 and not item.name.endswith("…") for item in items) >= 0.95 * len(items)
    assert max(Counter((item.text("section"), item.name.lower()) for item in items).values()) == 1
