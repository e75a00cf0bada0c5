"""In these tables, a slash ends a row."""

import random

import pytest

from dashboard.ingest.formats import delimited
from dashboard.ingest.options import Options, RowEdit
from dashboard.ingest.table import import_file
from tests.support.reading import counts, grid, notes, values
from tests.support.variants import slow

HEAD = "Town,Plan,Fee"
GRAZ, LINZ = "Graz,Basic,31/Graz,Plus,52/Graz,Plus,17", "Linz,Basic,44/Linz,Plus,85"
ROWS = f"{GRAZ}/{LINZ}"
CLEAN = [HEAD.split(","), *([*r.split(",")[:2], int(r.split(",")[2])] for r in ROWS.split("/"))]


def text(rows):
    return rows.replace("/", "\n") + "\n"


@pytest.mark.parametrize("direct_from", [slow(0), 10**9], ids=["large", "small"])
@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (f"{HEAD}/{GRAZ}/Summe Graz,,100/{LINZ}/Summe Linz,,129", "2 subtotals (lines 5 and 8)"),
        (f"{HEAD}/{GRAZ}/Graz,Total,100/{LINZ}/Linz,Total,129", "2 subtotals"),
        (f"{HEAD}/{GRAZ}/Graz,,100/{LINZ}/Linz,,129/,,229", "a totals line (line 9)"),
        (f"{HEAD}/All towns,,229/{ROWS}", "a totals line (line 2)"),
        (f"{HEAD}/,,229,Grand total/{ROWS}", "a totals line (line 2)"),
        (f"{HEAD}/{ROWS}/Kokku,5 plaani,229", "a totals line"),
        (f"{HEAD}/{ROWS}/Total,,230/Average,,45.8/Count,,5", "3 totals lines"),
        (f"{HEAD}/{ROWS}/Total,Basic,75/Total,Plus,154", "(lines 7 and 8)"),
        (f"{HEAD}/{GRAZ}/Graz,NULL,100/{LINZ}/Linz,NULL,129/NULL,NULL,229", "2 subtotals"),
        (f"{HEAD}/{ROWS}//,Basic,75/,Plus,154", "2 subtotals (lines 8 and 9)"),
        (f"{HEAD}/{ROWS}/,Subtotal,229/,VAT,45.8/,Due,274.8", "3 totals lines"),
        (f"{HEAD}/{ROWS}/Total,,300", "don't add up to that"),
        (f"{HEAD}/Graz,,/{GRAZ}/Linz,,/{LINZ}", "2 section headings"),
        (f"Fees,,Page 1/{HEAD}/{GRAZ}//Fees,,Page 2/{HEAD}/{LINZ}", "a title (line 7)"),
        (f"{HEAD}/1,2,3/{ROWS}", "units or labels"),
        (f"{HEAD}/string,string,integer/{ROWS}", "units or labels"),
        (f"{HEAD}/,,-/{ROWS}", "units or labels (line 2)"),
        (f"{HEAD}/,,(EUR)/{ROWS}", "units or labels (line 2)"),
        (f"{HEAD}/Where they live,Which plan?,Fee a month/{ROWS}", "units or labels"),
        (f"{HEAD}/----,----,---/{ROWS}/====,====,===", "2 ruler lines"),
        (
            f"{HEAD}/{ROWS}/1 Fees are net of all taxes,,/2 Linz includes its suburbs too,,",
            "2 foot",
        ),
        (f"Fees/{HEAD}/{GRAZ}/Page 1 of 2/Fees/{HEAD}/{LINZ}", "repeating the header"),
        (f"{HEAD}/{ROWS}/,,0/,,0/,,0", "3 unused rows"),
        (f"Account,Main/Number,4711/From,2025-01-01/{HEAD}/{ROWS}", "3 lines above the table"),
        (f"{HEAD}/{ROWS}//Month,Calls/Jan,4/Feb,6/Mar,9", "not that of “Month” and “Calls”"),
        (f"{HEAD}/{ROWS}/Month,Calls,Lost/Jan,4,1/Feb,6,2", "not that of “Month”"),
        (f"Town,Fee/Graz,100/Linz,129//{HEAD}/{ROWS}", "not that of “Town” and “Fee”"),
        (
            f"{HEAD}/Graz,Basic,31/,Plus,52/,Plus,17/,,100/Linz,Basic,44/,Plus,85/,,129",
            "filled each",
        ),
        (
            f"{HEAD}/Graz,,100/,Basic,31/,Plus,52/,Plus,17/Linz,,129/,Basic,44/,Plus,85",
            "heading in",
        ),
        ("Plan,Fee/Town: Graz/Basic,31/Plus,52/Plus,17/Town: Linz/Basic,44/Plus,85", "2 section"),
    ],
)
def test_report_gives_the_clean_table_and_says_how(load, monkeypatch, direct_from, rows, said):
    monkeypatch.setattr(delimited, "DIRECT_FROM_BYTES", direct_from)
    query = load(text(rows))
    assert [values(query, name) for name in CLEAN[0]] == [
        list(c[1:]) for c in zip(*CLEAN, strict=True)
    ]
    assert said in notes(query)


@pytest.mark.parametrize(
    "rows",
    [
        "Shop,Plan,Fee/Total Wine,Basic,31/Total,Plus,52/Acme,Plus,17/Total Gym,Basic,100",
        "Brand,Pumps/Shell,120/Aral,44/Esso,90/Total,71",
        "Item,Kind,Stock,Fee/Card,Online,unlimited,varies/Desk,Boxed,3,1/Lamp,Boxed,6,2",
        "Firm,Stage,Fee/Acme,Won,10/Dyno,Open,8/Elm,Won,3/Source Logistics Ltd.,,",
        "Promo code,Plan,Fee/AUTUMN,A,1/,B,2/,A,4/XMAS,B,4/,A,5/,B,6",
        "Q1,Id,Q2/No,1,No/No,2,Yes/Yes,3,No/,4,/,5,",
        "Rating,Votes/Good,4/Poor,2/Fair,3/Average,3",
        "Job,State,Who/Call,Open,Ann/Pay,Done,Bo/Ask,Open,Ann/Write the report for the board,,",
        "Id,Plan,Fee/A-1,,/A-2,Plus,52/A-3,Plus,17/A-4,,/A-5,Basic,31/A-6,Plus,8",
        "Via,Plan,Fee/Press,Basic,1/,Plus,2/,Plus,3/Web,Plus,6/,Basic,2/Press,Plus,1",
        "Who,Fee/Ann,pending/Bo,5/Cy,7/Di,9",
        "Town,Plan,Fee/Graz,Basic,31/Graz,Plus,52//Linz,Basic,44/Linz,Plus,85",
    ],
)
def test_table_that_only_looks_like_a_report_stays_as_it_is(load, rows):
    header, *written = (row.split(",") for row in rows.split("/") if row)
    found = grid(load(text(rows)))
    assert found[0] == header
    assert [row[0] or "" for row in found[1:]] == [row[0] for row in written]


def test_row_in_doubt_is_kept_and_one_fix_leaves_it_out(load, tmp_path, settings):
    (tmp_path / "file").write_text(text(f"{HEAD}/{ROWS}/Ask Ann,,"))
    reading = import_file(tmp_path / "file", tmp_path / "table", Options(), settings)
    [doubt] = reading.doubts
    assert (reading.table.rows, reading.source.rows[-1].doubted) == (6, True)
    assert "Kept 1 row that may be a footnote (line 7)" in doubt.text
    assert grid(load(tmp_path / "file", rows=doubt.fixes[0].applied(Options()).rows)) == CLEAN


def test_corrected_row_is_found_again_in_a_newer_file(load):
    edit = RowEdit(role="data", line=7, text="Total | 229", words="Total")
    query = load(text(f"{HEAD}/Wels,Basic,9/{ROWS}/Total,,238"), rows=(edit,))
    assert values(query, "Town")[-1] == "Total"
    assert "has no row with those words" in notes(load(text(f"{HEAD}/{ROWS}"), rows=(edit,)))


def test_row_of_data_that_was_left_out_takes_no_look_alike_with_it(load):
    edit = RowEdit(role="note", line=3, text="Graz | Plus | 52")
    assert values(load(text(f"{HEAD}/{ROWS}"), rows=(edit,)), "Fee") == [31, 17, 44, 85]


def test_sections_within_sections(load):
    query = load(
        text("Plan,Site,Fee/Austria/Graz/Basic,A,3/Plus,B,4/Linz/Plus,A,5/Italy/Rome/Plus,B,6")
    )
    assert counts(query, "Section", "Section 2") == {
        ("Austria", "Graz"): 2,
        ("Austria", "Linz"): 1,
        ("Italy", "Rome"): 1,
    }


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ("Team,Boss,,Job,/,Fair,Kind,Fun,Safe/A,y,y,n,y/A,n,y,y,y/B,y,n,y,n", "Boss - Kind"),
        (",Sold,Sold/,min,max/Team,,/A,5,6/B,3,4", "Sold - max"),
        ("Team,Sold,,Lost,/,2024,2025,2024,2025/A,5,6,7,8/B,3,4,5,6", "Sold - 2025"),
        ("Team,Sold,Sold,Lost,Lost/,min,max,min,max/A,5,6,7,8/B,3,4,5,6", "Sold - max"),
    ],
)
def test_header_of_two_rows_is_joined(load, rows, names):
    header, first, *_ = grid(load(text(rows)))
    assert (header[0], header[2], first[0]) == ("Team", names, "A")


def test_another_table_can_be_chosen_also_beside_the_first(load):
    beside = text("Town,Fee,,Day,Calls/Graz,1,,Mon,4/Linz,2,,Tue,5/Wels,3,,,/Enns,4,,,")
    assert grid(load(beside))[0] == ["Town", "Fee"]
    assert grid(load(beside, table=2)) == [["Day", "Calls"], ["Mon", 4], ["Tue", 5]]


def test_order_lines_are_missing_until_they_are_filled_down(load, tmp_path, settings):
    lines = "Order,State,Total,Item/#1,Paid,30,Desk/#1,,,Lamp/#2,,8,Lamp/#2,,,Desk"
    lines += "/#3,Due,5,Lamp/#4,Due,5,Lamp"
    (tmp_path / "file").write_text(text(lines))
    [doubt] = import_file(tmp_path / "file", tmp_path / "table", Options(), settings).doubts
    assert "“State”: blank in the further rows of each “Order”" in doubt.text
    query = load(tmp_path / "file", edits=doubt.fixes[0].applied(Options()).edits)
    assert values(query, "State") == ["Paid", "Paid", None, None, "Due", "Due"]
    assert values(query, "Total") == [30, None, 8, None, 5, 5]


def test_heading_of_two_cells(load):
    rows = "Who,Plan,Site,Fee/Centre:,East,,/Ann,A,X,1/Bo,B,X,2/Centre:,West,,/Ann,A,Y,3/Cy,B,Y,5"
    assert values(load(text(rows)), "Centre") == ["East", "East", "West", "West"]


def test_comment_about_a_total_that_adds_up_by_chance_is_data(load):
    choose = random.Random(1)
    rows = (
        f"{choose.choice(['Shell', 'Total', ''])},{choose.choice(['', f'total wrong {n}'])},{fee}"
        for n, fee in enumerate(choose.choices(range(1, 90), k=1500))
    )
    assert load(text("/".join(["Shop,Said,Fee", *rows]))).schema.rows == 1500
