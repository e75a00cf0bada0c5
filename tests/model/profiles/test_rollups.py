import pytest

from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.profiles import number_axes, rollups
from dashboard.model.profiles.hierarchy import with_rollups
from dashboard.model.profiles.suggested_rollups import proposed
from dashboard.model.reconcile import reconcile
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Condition, Rollup, Segment, View

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]


def table(*names, **largest):
    numbers = dict.fromkeys(names, 9) | largest
    columns = [
        Column(name=n, kind="number", field="c", quantiles=(0, v)) for n, v in numbers.items()
    ]
    return Schema(rows=5, columns=(*columns, Column(name="Town", kind="category", field="c")))


def groups(*names, **largest):
    return {r.name: list(r.members) for r in proposed(table(*names, **largest))}


@pytest.mark.parametrize(("first", "second"), ["//", (" ", ""), "__", (" - ", " - ")])
def test_corners_are_grouped_by_corner_and_by_segment(first, second):
    def name(corner, segment):
        return f"Handling{first}C{corner}{second}{segment}"

    segments = ("Entry", "Mid", "Exit")
    found = groups(*(name(corner, segment) for corner in (1, 2) for segment in segments))
    assert found == {
        **{f"Handling{first}C{c}": [name(c, s) for s in segments] for c in (1, 2)},
        "Handling": [f"Handling{first}C1", f"Handling{first}C2"],
        **{f"Handling {s}": [name(1, s), name(2, s)] for s in segments},
        "Handling by Entry/Mid/Exit": [f"Handling {s}" for s in segments],
    }


@pytest.mark.parametrize(
    "form",
    [
        "2025 Q{q} {m}",
        "2025 {m}",
        "{m} 2025",
        "2025-0{n}",
        "2025/{m}",
        "{m}-25",
        "{n}/1/2025",
        "1.{n}.2025",
    ],
)
def test_months_roll_up_to_quarters_and_a_year(form):
    names = [form.format(q=i // 3 + 1, m=month, n=i + 1) for i, month in enumerate(MONTHS)]
    assert groups(*names) == {
        "2025 Q1": names[:3],
        "2025 Q2": names[3:],
        "2025": ["2025 Q1", "2025 Q2"],
    }


def test_bare_months_and_unfinished_quarters():
    assert groups(*MONTHS)["Jan–Jun"] == ["Q1", "Q2"]
    assert groups(*MONTHS[:5]) == {"Jan–May": MONTHS[:5]}


def test_quarters_before_their_year_and_bare_years():
    quarters, years = [f"Q{n} 2024" for n in (1, 2, 3, 4)], ["2019", "2020", "2021"]
    assert groups(*quarters) == {"2024": quarters}
    assert groups(*years) == {"2019–2021": years}


def test_totals_in_the_table_stay_out_of_their_group():
    months = [f"Sales {month}" for month in MONTHS[:3]]
    assert groups(*months, "Sales Total", "Sales Q1", "Sales") == {"Sales (group)": months}


@pytest.mark.parametrize(
    "numbers",
    [
        {"Front wing": 30, "Front camber": 4, "Front spring": 240},
        {"Net sales": 100, "Net cost": 70, "Net profit": 30},
        {"Q1": 80, "Q2": 90_000, "Q3": 5},
        {"North - Units": 80, "North - Revenue": 90_000},
        {"Monthly charges": 100, "Monthly calls": 90},
        {"Speed (km/h)": 9, "Speed (km/day)": 9},
        {"May": 1, "Age": 1, "": 1, "%": 1},
    ],
)
def test_unrelated_numbers_are_not_grouped(numbers):
    assert groups(**numbers) == {}


SCHEMA = table("a", "b", "c", "d")
VIEW = number_axes.add(
    View(dataset="d", rollups=(Rollup(name="All", members=tuple("abcd")),)), "All"
)
PAIR = Rollup(name="Pair", members=("b", "c"), aggregate="max")


def members(view):
    return {rollup.name: "+".join(rollup.members) for rollup in view.rollups}


def test_group_beside_or_inside_another_and_ungroup():
    assert members(rollups.group(VIEW, PAIR, SCHEMA)) == {"All": "a+b+c+d", "Pair": "b+c"}
    inside = rollups.group(VIEW, PAIR, SCHEMA, "All")
    assert members(inside) == {"All": "a+Pair+d", "Pair": "b+c"}
    ungrouped, _ = reconcile(rollups.ungroup(inside, "Pair", SCHEMA), SCHEMA)
    assert ungrouped == number_axes.add(number_axes.add(VIEW, "b"), "c")


def test_renaming_follows_every_use():
    def using(name):
        view = rollups.group(VIEW, PAIR.but(name=name), SCHEMA, "All")
        filters = (Condition(dimension=name, keys=("1", "2")),)
        return number_axes.expand(view, name).but(axes=(name,), filters=filters)

    view = using("Pair")
    assert composition.rename(view, "Pair", "Two", with_rollups(SCHEMA, view.rollups)) == using(
        "Two"
    )


def test_group_in_use_is_not_ungrouped():
    segments = (Segment(rule=(Condition(dimension="All", keys=("1..2",)),)),)
    with pytest.raises(UserError, match="“All” is used by a segment"):
        rollups.ungroup(VIEW.but(segments=segments), "All", SCHEMA)


def test_file_reads_back():
    saved = (*VIEW.rollups, PAIR.but(name='日本 "x"'))
    assert rollups.from_text(rollups.to_text(saved)) == saved
    assert rollups.from_text(rollups.to_text(())) == ()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"name": "G", "members": ["a", "Twon"]}', "no column “Twon”. Did you mean “Town”"),
        ('{"name": "G", "members": ["a", "Town"]}', "“Town” doesn't hold numbers"),
        (
            '{"name": "G", "members": ["H"]}, {"name": "H", "members": ["G"]}',
            "“G” holds “H” holds “G”",
        ),
        ('{"name": "a", "members": ["b"]}', "“a” is taken"),
        ('{"name": "G", "members": ["a"], "aggregate": "median"}', "'max' .at “groups”, no. 1"),
        ("{", "not a file of groups. Invalid JSON"),
    ],
)
def test_bad_file_gets_its_cause(content, message):
    with pytest.raises(UserError, match=message):
        rollups.with_groups(VIEW, rollups.from_text(f'{{"groups": [{content}]}}'), SCHEMA)


def test_group_that_lost_a_column_is_left_out_and_not_recomputed():
    view, notices = reconcile(rollups.group(VIEW, PAIR, SCHEMA), table("b", "c", "d"))
    assert view.rollups == (PAIR,) and [axis.name for axis in view.profiles.axes] == ["Pair"]
    assert "Left out “All” from the groups of columns: the data has no number “a”." in notices
