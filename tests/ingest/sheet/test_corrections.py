"""Corrections are made in this month's file, stored, and applied to next month's."""

from functools import cache

import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.options import Options
from dashboard.ingest.table import import_file
from dashboard.settings import Settings
from tests.ingest.sheets import answered, as_csv, as_xlsx, left_out
from tests.support.reading import values
from tests.support.variants import slow

HEAD = "Region,Product,Channel,Amount"
NORTH, SOUTH = "North,Desk,Web,120/North,Lamp,Shop,85", "South,Desk,Shop,310/South,Lamp,Web,47"
MARCH = f"{HEAD}/{NORTH}/South,TEST ITEM,Web,110/{SOUTH}"


@pytest.fixture(scope="module")
def preview(tmp_path_factory):
    """The reading of a file. Several tests ask for the same, and none patches the reader."""
    folder = tmp_path_factory.mktemp("corrections")

    @cache
    def read(content, options=Options()):  # noqa: B008 - it is immutable
        (folder / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return import_file(folder / "file", folder / "table", options, Settings(folder))

    return read


@pytest.fixture(scope="module")
def stored(preview):
    """The options that are stored after giving these lines of a table a role."""

    @cache
    def correct(rows, *lines, role="excluded"):
        options = Options()
        for row in preview(as_csv(rows)).source.rows:
            if row.line in lines:
                options = options.with_row(row.edit.but(role=role))
        reading = preview(as_csv(rows), options)
        assert not [doubt for doubt in reading.doubts if "Last time" in doubt.text]
        return Options.model_validate_json(reading.options.model_dump_json(exclude_defaults=True))

    return correct


@pytest.mark.parametrize("save", [as_csv, slow(as_xlsx)])
@pytest.mark.parametrize(
    ("this_month", "next_month"),
    [
        ("South,TEST ITEM,Web,110,", "South,TEST ITEM,Web,95.5,"),
        ("South,TEST ITEM,Web,110,2025-03-04", "SOUTH,Test  item,Web,,17.04.2025"),
        ("South,TEST ITEM,Web,110,März 2025", "South,TEST ITEM,Web,n.a.,April 2025"),
        ("南,試験品,店,110,", "南,試験品,店,9,"),
    ],
)
def test_unticked_row_stays_out_with_other_figures_in_another_place(
    preview, stored, save, this_month, next_month
):
    north, south = (rows.replace("/", ",x/") + ",x" for rows in (NORTH, SOUTH))
    options = stored(f"{HEAD},Ref/{north}/{this_month}/{south}", 4)
    reading = preview(save(f"Sales/{HEAD},Ref/{south}/{north}/{next_month}"), options)
    assert left_out(reading) == {7: "excluded"}
    assert (reading.table.rows, reading.doubts) == (4, ())


@pytest.mark.parametrize(("answer", "rows"), [("Line 3", 2), ("No row", 3)])
@pytest.mark.parametrize(
    ("names", "unticked", "newcomer"),
    [
        (("P01", "P02"), "P77", "P03"),
        (("P11", "P12"), "P00", "P13"),
        (("Graz", "Linz"), "Depot 77", "Depot 3"),
        (("Ida Berg", "Jo Dahl"), "May Holm", "June Holm"),
        (("Ida", "Jo"), "May", "June"),
    ],
)
def test_record_with_another_name_is_asked_about(
    preview, stored, names, unticked, newcomer, answer, rows
):
    table = "Who,Unit,Hours/{0},Sales,12/{2},Lab,{3}/{1},Yard,31"
    options = stored(table.format(*names, unticked, 1), 3)
    april = as_csv(table.format(*names, newcomer, 38))
    asked = preview(april, options)
    assert asked.table.rows == 3
    assert "applied to no row" in asked.doubts[0].text
    reading = preview(april, answered(asked, options, answer))
    assert (reading.table.rows, reading.doubts) == (rows, ())


def test_unticking_several_codes_does_not_take_all_codes(preview, stored):
    options = stored("Who,Unit,Hours/P01,Yard,12/P77,Lab,1/P78,Lab,2", 3, 4)
    reading = preview(as_csv("Who,Unit,Hours/P01,Yard,12/P02,Lab,38/P03,Lab,35"), options)
    assert (reading.table.rows, len(reading.doubts)) == (3, 1)


@pytest.mark.parametrize("periods", [("March", "April"), ("Week 9", "Week 10")])
def test_unticked_row_stays_out_in_another_period(preview, stored, periods):
    table = "When,Item,Sum/{0},Desk,120/{0},TEST ITEM,{1}/{0},Lamp,85"
    options = stored(table.format(periods[0], 1), 3)
    reading = preview(as_csv(table.format(periods[1], 2)), options)
    assert (left_out(reading), reading.doubts) == ({3: "excluded"}, ())


@pytest.mark.parametrize(("answer", "rows"), [("Count", 3), ("Leave", 2)])
@pytest.mark.parametrize("prefix", ["", "SO-"])
def test_row_with_another_order_number_is_left_out_in_doubt(preview, stored, prefix, answer, rows):
    table = "No,Day,Who,Sum/{0}{1}1,{2},Ida,12/{0}{1}2,{2},Test,{1}/{0}{1}3,{2},Jo,31"
    options = stored(table.format(prefix, 40, "2025-03-04"), 3)
    april = as_csv(table.format(prefix, 52, "2025-04-07"))
    doubted = preview(april, options)
    assert left_out(doubted) == {3: "excluded"}
    assert "may be another record" in doubted.doubts[0].text
    assert "as you chose" not in "".join(doubted.table.notes)
    assert preview(april, doubted.options).doubts == doubted.doubts
    reading = preview(april, answered(doubted, options, answer))
    assert (reading.table.rows, reading.doubts) == (rows, ())


def test_unchanged_number_picks_one_of_several_rows_with_the_words(preview, stored):
    options = stored("Account,Unit,Sum/510,Lab,10/777,Lab,1/520,Lab,30", 3)
    reading = preview(as_csv("Account,Unit,Sum/510,Lab,12/520,Lab,31/777,Lab,2"), options)
    assert (left_out(reading), reading.doubts) == ({4: "excluded"}, ())


def test_row_that_was_ticked_back_in_stays_in(preview, stored):
    options = stored(f"{HEAD}/{NORTH}/Total March,,,205", 4, role="data")
    reading = preview(as_csv(f"{HEAD}/{NORTH}/{SOUTH}/Total April,,,562"), options)
    assert (reading.table.rows, reading.doubts) == (5, ())


def test_fix_of_a_doubt_holds_for_a_newer_file(preview):
    first = preview(as_csv(f"{HEAD}/{NORTH}/{SOUTH}/Total,,,999"))
    options = answered(first, Options(), "They are data")
    reading = preview(as_csv(f"{HEAD}/{SOUTH}/{NORTH}/{NORTH}/Total,,,12"), options)
    assert (first.table.rows, reading.table.rows) == (4, 7)
    assert "Counted 1 row, as you chose (line 8): “Total 12”." in reading.table.notes


@pytest.mark.parametrize(
    ("answer", "lines"), [("Line 2", [2]), ("Line 5", [5]), ("All", [2, 5]), ("None", [])]
)
def test_several_rows_with_the_words_are_asked_about(preview, stored, answer, lines):
    options = stored(MARCH, 4)
    april = as_csv(f"{HEAD}/South,TEST ITEM,Web,5/{NORTH}/South,TEST ITEM,Web,6")
    asked = preview(april, options)
    assert "2 rows like it (lines 2 and 5)" in asked.doubts[0].text
    assert [row.line for row in asked.source.rows if row.doubted] == [2, 5]
    assert asked.table.rows == 4
    reading = preview(april, answered(asked, options, answer))
    assert (list(left_out(reading)), reading.doubts) == (lines, ())


def test_unchanged_row_stays_out_and_its_new_look_alike_is_asked_about(preview, stored):
    reading = preview(as_csv(f"{MARCH}/South,TEST ITEM,Web,6"), stored(MARCH, 4))
    assert left_out(reading) == {4: "excluded"}
    assert "applied only to line 4" in reading.doubts[0].text


def test_words_that_never_singled_out_the_row_are_not_trusted(preview, stored):
    options = stored(f"{HEAD}/{NORTH}/North,Desk,Web,9999", 4)
    reading = preview(as_csv(f"{HEAD}/North,Desk,Web,130/{SOUTH}"), options)
    assert (reading.table.rows, len(reading.doubts)) == (3, 1)


def test_correction_of_all_rows_with_the_words_holds_for_any_number(preview, stored):
    options = stored(f"{MARCH}/South,TEST ITEM,Web,6", 4, 7)
    tests = "/".join(f"South,TEST ITEM,Web,{amount}" for amount in (1, 2, 9))
    reading = preview(as_csv(f"{HEAD}/{tests}/{NORTH}"), options)
    assert (list(left_out(reading)), reading.doubts) == ([2, 3, 4], ())


@pytest.mark.parametrize(("answer", "later"), [("Forget", 5), ("Keep", 4)])
def test_absent_row_is_asked_about(preview, stored, answer, later):
    options, april = stored(MARCH, 4), as_csv(f"{HEAD}/{NORTH}/{SOUTH}")
    asked = preview(april, options)
    assert "left out the row “South | TEST ITEM | Web | 110”" in asked.doubts[0].text
    reading = preview(april, answered(asked, options, answer))
    assert (reading.table.rows, reading.doubts) == (4, ())
    assert preview(as_csv(MARCH.replace("110", "3")), reading.options).table.rows == later


def test_row_with_one_other_word_is_offered(preview, stored):
    options, april = stored(MARCH, 4), as_csv(f"{HEAD}/North,TEST ITEM,Web,3/{SOUTH}")
    options = answered(preview(april, options), options, "Line 2")
    assert left_out(preview(april, options)) == {2: "excluded"}


def test_row_can_be_ticked_back_in_the_newer_file(preview, stored):
    options, april = stored(MARCH, 4), as_csv(MARCH.replace("110", "3"))
    [row] = [row for row in preview(april, options).source.rows if row.role == "excluded"]
    reading = preview(april, options.with_row(row.edit.but(role="data")))
    assert (reading.table.rows, reading.doubts) == (5, ())
    assert [edit.role for edit in reading.options.rows] == ["data"]


def test_corrections_of_earlier_releases_apply(preview):
    unticked = '{"rows":[{"role":"note","line":4,"text":"South | TEST ITEM | Web | 110"}]}'
    april = as_csv(f"{HEAD}/South,TEST ITEM,Web,3/{NORTH}")
    assert left_out(preview(april, Options.model_validate_json(unticked))) == {2: "excluded"}
    header = Options.model_validate_json('{"header_row":2}')
    assert preview(as_csv(f"a,b,c,d/{MARCH}"), header).table.rows == 5


@pytest.mark.parametrize(("south", "whole"), [(467, 672), (357, 562)], ids=["with", "without"])
def test_unticking_names_only_the_totals_that_include_the_row(preview, stored, south, whole):
    report = (
        f"{HEAD}/{NORTH}/North total,,,205/South,TEST ITEM,Web,110/{SOUTH}"
        f"/South total,,,{south}/Total,,,{whole}"
    )
    reading = preview(as_csv(report), stored(report, 5))
    notes = "\n".join(reading.table.notes)
    assert left_out(reading) == {4: "subtotal", 5: "excluded", 8: "subtotal", 9: "total"}
    assert "Left out 1 row, as you chose (line 5)" in notes
    assert ("“South total 467” and “Total 672” (lines 8 and 9)" in notes) == (south == 467)
    assert "footnote" not in notes and not reading.doubts


def test_total_that_does_not_add_up_is_the_one_that_is_named(preview):
    [doubt] = preview(as_csv(f"{HEAD}/{NORTH}/North total,,,205/{SOUTH}/South total,,,9")).doubts
    assert "“South total 9”. The rows that were read don't add up" in doubt.text


def test_unticked_row_hands_on_its_label_that_is_written_once(load, stored):
    report = (
        f"{HEAD}/North,Desk,Web,120/,Lamp,Shop,85/,,,205/South,TEST ITEM,Web,110/,Desk,Shop,310"
        "/,Lamp,Web,47/,,,467"
    )
    query = load(as_csv(report), **dict(stored(report, 5)))
    assert values(query, "Region") == ["North", "North", "South", "South"]


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("above", ["", "a,b,c,d/e,f,g,h/i,j,k,l/"])
def test_chosen_header_is_found_on_another_line(preview, save, above):
    options = preview(as_csv(f"w,x,y,z/{HEAD} March/{NORTH}"), Options(header_row=2)).options
    reading = preview(save(f"{above}{HEAD} April/{SOUTH}"), options)
    assert (reading.columns[0].name, reading.table.rows, reading.doubts) == ("Region", 2, ())


def test_header_that_is_gone_or_there_twice_is_asked_about(preview):
    options = preview(as_csv(f"w,x,y,z/{MARCH}"), Options(header_row=2)).options
    renamed = as_csv(f"Area,Item,Via,Sum/{NORTH}")
    asked = preview(renamed, options)
    assert "no row with those words, and is read from line 1" in asked.doubts[0].text
    assert preview(renamed, answered(asked, options, "Line 1")).doubts == ()
    twice = as_csv(f"{HEAD}/{NORTH}//{HEAD}/{SOUTH}/South,Desk,Web,1")
    reading = preview(twice, answered(preview(twice, options), options, "Line 5"))
    assert (reading.table.rows, reading.doubts) == (3, ())


def test_commands_apply_the_corrections_and_tell_of_one_without_a_row(
    parsets, stored, settings, tmp_path
):
    options = stored(MARCH, 4)
    (file := tmp_path / "sales.csv").write_text(as_csv(MARCH))
    import_file(file, tmp_path / "table", options, settings)
    Workspace(settings).catalogue.store(tmp_path / "table", "Sales", options)
    file.write_text(as_csv(f"{HEAD}/South,TEST ITEM,Web,3/{NORTH}"))
    assert "2 rows" in parsets("import", file, "--name", "Sales", "--replace").out
    file.write_text(as_csv(f"{HEAD}/{NORTH}/{SOUTH}"))
    assert "This file has no row with those words" in parsets("refresh", "Sales").err
    file.write_text(as_csv(MARCH.replace("110", "8")))
    assert "4 rows" in parsets("refresh", "Sales").out


def test_header_row_of_a_command_is_found_again_by_refresh(parsets, tmp_path):
    (file := tmp_path / "sales.csv").write_text(as_csv(f"w,x,y,z/{MARCH}"))
    assert "5 rows" in parsets("import", file, "--header-row", "2").out
    file.write_text(as_csv(f"a,b,c,d/w,x,y,z/{HEAD}/{NORTH}"))
    assert "2 rows" in parsets("refresh", "sales").out
