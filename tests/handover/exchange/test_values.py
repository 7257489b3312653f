from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given, strategies as st

from handover.exchange.tables import values


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0", 0),
        ("-1.25", -1.25),
        ("1e3", 1000),
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1\N{NO-BREAK SPACE}234,5", 1234.5),
        ("\N{MINUS SIGN}3", -3),
    ],
)
def test_numbers(text, number):
    assert values.parse_number(text) == number


@pytest.mark.parametrize("text", ["3 m", "NaN", "inf", "1e999", "1_000", "1,234", "1 2", "TRUE"])
def test_what_is_not_plainly_a_number_is_not_guessed(text):
    with pytest.raises(ValueError, match=r"not a number|decimal comma"):
        values.parse_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_survives_as_text(number):
    assert values.parse_number(values.number_text(number)) == number


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2011-09-25T8:30:19", datetime(2011, 9, 25, 8, 30, 19)),
        ("2011-09-27T16:15:03.421-05:00", datetime(2011, 9, 27, 16, 15, 3, 421000, timezone(timedelta(hours=-5)))),
        ("2020-01-02 03:04:05Z", datetime(2020, 1, 2, 3, 4, 5, tzinfo=UTC)),
        ("31-Dec-2026", datetime(2026, 12, 31)),
        ("March 3, 2020", datetime(2020, 3, 3)),
        ("10/31/2024 1:05 PM", datetime(2024, 10, 31, 13, 5)),
        ("31.10.2024", datetime(2024, 10, 31)),
        (date(2010, 8, 29), datetime(2010, 8, 29)),
        (45000.5, datetime(2023, 3, 15, 12)),
    ],
)
def test_dates(cell, moment):
    assert values.parse_timestamp(cell) == moment


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("2012-11-06T17:02:60", "possible"), ("2013-13-08", "possible"), ("01/02/2024", "day/month"), (2020.0, "not a")],
)
def test_bad_dates_name_their_cause(cell, cause):
    with pytest.raises(ValueError, match=cause):
        values.parse_timestamp(cell)


def test_a_column_decides_the_order_of_day_and_month():
    assert values.day_comes_first(["01/02/2024", "13/02/2024"]) is True
    assert values.day_comes_first(["01/02/2024", "02/13/2024"]) is False
    assert values.day_comes_first(["13/02/2024", "02/13/2024"]) is None
    assert values.parse_timestamp("01/02/2024", day_first=True) == datetime(2024, 2, 1)
