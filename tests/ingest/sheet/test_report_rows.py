"""Rows that reports and statements add to their data. In these tables, a slash ends a row."""

import random

import pytest

from dashboard.ingest.formats import delimited
from dashboard.ingest.options import Options
from dashboard.ingest.sheet import body
from dashboard.model.errors import UserError
from tests.ingest.sheets import answered, as_csv, as_xlsx, left_out
from tests.support.reading import grid, notes
from tests.support.variants import slow

both_formats = pytest.mark.parametrize("save", [as_csv, as_xlsx])
# A workbook's rows get their roles from the same code, so the long lists try it in the slow suite.
workbook_too = pytest.mark.parametrize("save", [as_csv, slow(as_xlsx)])

ADS = (
    "Live,Spring,Search,5200,312.40/Live,Brand,Search,1800,95.10/Paused,Clips,Video,9100,210.75"
    "/Live,Retarget,Banner,4300,66.30/Paused,Autumn,Video,2500,48.20"
)
ADS_HEAD = "State,Promotion,Medium,Views,Spend"
BY_MEDIUM = [("Search", "7000,407.50"), ("Video", "11600,258.95"), ("Banner", "4300,66.30")]
MOVES = (
    "2025-03-03,Bakery,-12.40/2025-03-06,Wages,1800/2025-03-09,Rent,-640/2025-03-15,Refund,19.90"
)
RUNNING = (
    "2025-03-03,Bakery,12.40,,2298.15/2025-03-06,Wages,,1800,4098.15/2025-03-09,Rent,640,,3458.15"
)
TOWNS = {"North": {"Alder": 410, "Birch": 275, "Cedar": 133}, "South": {"Elm": 690, "Fir": 318}}


@pytest.mark.parametrize(
    "form",
    ["Total: {0},,{0},{1}", "Summe {0},,,{1}", "Jumla,,{0},{1}", "Jumla,Kampeni,{0},{1}"],
)
@both_formats
def test_closing_totals_by_kind_are_left_out(preview, save, form):
    totals = "/".join(form.format(*sums) for sums in BY_MEDIUM)
    reading = preview(save(f"{ADS_HEAD}/{ADS}/{totals}"))
    assert (reading.table.rows, list(left_out(reading)), reading.doubts) == (5, [7, 8, 9], ())


def test_total_among_totals_that_does_not_add_up_is_left_out_in_doubt(preview):
    totals = "Total: Account,,,22900,732.75/Total: Search,,Search,7100,411.20"
    reading = preview(as_csv(f"{ADS_HEAD}/{ADS}/{totals}"))
    assert reading.table.rows == 5
    assert "“Total: Search Search 7100 411.20”. The rows that" in reading.doubts[0].text


def test_customer_beside_a_subtotal_is_data(preview):
    rows = "Shop,Via,Sum/Acme,Web,31/Bolt,Web,52/Total East,,83/Total Wine,Web,7/Cask,Shop,9"
    assert list(left_out(preview(as_csv(f"{rows}/Total West,,16")))) == [4, 7]


def test_one_row_over_its_parts_stays_a_category(preview):
    rows = "Town,Age,People/Graz,Total,912/Graz,Young,401/Graz,Old,511/Linz,Total,734"
    assert preview(as_csv(f"{rows}/Linz,Young,333/Linz,Old,401")).table.rows == 6


def test_totals_by_kind_can_open_the_table(preview):
    totals = "/".join(f"Total {medium},,,{sums}" for medium, sums in BY_MEDIUM)
    assert list(left_out(preview(as_csv(f"{ADS_HEAD}/{totals}/{ADS}")))) == [2, 3, 4]


@pytest.mark.parametrize(
    ("rows", "movements"),
    [
        (
            f"Day,Text,Sum/2025-03-01,Opening balance,2310.55/{MOVES}"
            "/2025-03-31,Closing balance,3478.05",
            4,
        ),
        (f"Day,Text,Sum/2025-03-31,Endsaldo,3478.05/{MOVES}/2025-03-01,Anfangssaldo,2310.55", 4),
        (
            f"Day,Text,Sum/2025-03-01,Salio la mwanzo,2310.55/{MOVES}/2025-03-31,Matumizi,652.40"
            "/2025-03-31,Mapato,1819.90/2025-03-31,Salio la mwisho,3478.05",
            4,
        ),
        (
            "Day,Text,Sum,Way/2025-03-01,Saldo inicial,500.25,C/2025-03-02,Pan,12.40,D"
            "/2025-03-03,Sueldo,900,C/2025-03-04,Luz,40,D/2025-03-31,Cargos,52.40,D"
            "/2025-03-31,Saldo final,1347.85,C",
            3,
        ),
        (
            f"Day,Text,Out,In,Left/2025-03-01,Vorher,,,2310.55/{RUNNING}/2025-03-31,Nachher,,,3458.15",
            3,
        ),
        (f"Day,Text,Out,In,Left/2025-03-01,Brought forward,,,2310.55/{RUNNING}", 3),
    ],
)
@workbook_too
def test_balances_are_left_out_and_can_be_counted(preview, save, rows, movements):
    reading = preview(save(rows))
    assert reading.table.rows == movements
    [doubt] = [doubt for doubt in reading.doubts if "balance" in doubt.text.partition("(")[0]]
    counted = preview(save(rows), doubt.fixes[0].applied(Options()))
    assert "balance" not in left_out(counted).values()


@pytest.mark.parametrize(
    "rows",
    [
        "Day,Text,Out,In/2025-03-03,Card,12.40,/,Corner bakery/2025-03-06,Transfer,,1800/,ACME Ltd"
        "/,Ref 4411/2025-03-09,Debit,640,",
        "Text,Day,Sum/Card,2025-03-03,12/Corner bakery/Transfer,2025-03-04,18/ACME"
        "/Card,2025-03-05,3/Shell",
        "Day,Text,Sum/2025-03-03,Card,12//,Bakery/2025-03-04,Card,18/,Shell/2025-03-05,Cash,3/,Bank",
        "Day,Sum,Text/2025-03-03,-12,Card/,,Ref 4411/2025-03-04,18,Wage/2025-03-05,-3,Fee/,,No. 72",
        "No,Item,Qty,Price/1,Desk,2,120/,oak 160 x 80 cm/2,Lamp,1,30/3,Chair,4,55/,black with arms",
    ],
)
@workbook_too
def test_second_lines_are_left_out_and_can_be_counted(preview, save, rows):
    reading = preview(save(rows))
    assert (reading.table.rows, set(left_out(reading).values())) == (3, {"continuation"})
    counted = preview(save(rows), answered(reading, Options(), "They are data"))
    assert counted.table.rows == rows.replace("//", "/").count("/")


@pytest.mark.parametrize(
    "rows",
    [
        "Done,Who,State,Mark/2025-05-01,Ida Berg,Passed,8/,Jo Dahl,Not begun,"
        "/2025-05-02,Kim Eng,Failed,2/2025-05-03,Lu Falk,Passed,9/,Mo Gran,Not begun,",
        "Sent,State,Sum/2025-05-01,Sent,8/,Held 2 days,/2025-05-02,Sent,2/2025-05-03,Sent,9"
        "/,Held 9 days,/2025-05-04,Sent,4",
        "Day,Mark,Said/2025-05-01,4,Fine/,,too cold/2025-05-02,2,Poor/2025-05-03,5,Good/,,no lift",
        "No,Who,Topic,Hours/1,Ida,Mail,2/,,Asked for a new mouse,/2,Jo,Disk,1/3,Kim,Wifi,4"
        "/,,Rang about the bill,/4,Lu,Fan,3",
        "Day,Job,Hours/2025-05-01,Cut,2/,Sand,/2025-05-02,Glue,5/,Oil,/2025-05-03,Glue,6/,Sand,"
        "/2025-05-04,Cut,1/,Oil,",
        "Day,Player,Won/2025-05-01,Ida Berg,-20/,Jo Dahl,/2025-05-02,Kim Eng,35/,Lu Falk,"
        "/2025-05-03,Mo Gran,5/,Ned Holm,",
    ],
    ids=["names", "states", "comments", "subjects", "tasks", "pairs"],
)
@workbook_too
def test_sparse_records_are_no_second_lines(preview, save, rows):
    assert preview(save(rows)).table.rows == rows.count("/")


def test_status_without_figures_raises_no_question_about_second_lines(preview):
    choose = random.Random(0)
    rows = [choose.choice([f"2025-05-01,Sent,{n}", ",Held,", ",Lost,"]) for n in range(90)]
    reading = preview(as_csv("/".join(["Day,State,Sum", "2025-05-01,Sent,4", *rows])))
    assert reading.table.rows == 91
    assert not [doubt for doubt in reading.doubts if "second line" in doubt.text]


def test_second_lines_under_one_kind_of_record_are_left_out(preview):
    shops = ["Bakery", "Kiosk", "Garage", "Florist"]
    rows = (f"2025-05-01,Card,7/,{shop},/2025-05-02,Cash,20/2025-05-02,Fee,1" for shop in shops)
    assert preview(as_csv("/".join(["Day,Text,Sum", *rows]))).table.rows == 12


def test_lines_that_may_be_members_of_a_list_are_kept_and_asked_about(preview):
    teams = as_csv("Team,Member,Budget/Red,Ann,100/,Bo,/,Cy,/Blue,Di,200/,Ed,/Green,Flo,50")
    reading = preview(teams)
    assert reading.table.rows == 6
    assert preview(teams, answered(reading, Options(), "They are second")).table.rows == 3


def statement(movements, closing):
    rows = (f"2025-03-1{day},Card,{amount}" for day, amount in enumerate(movements))
    return ["2025-03-01,Last time,500.00", *rows, f"2025-03-31,To pay,{closing}"]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_balances_in_any_words_are_left_out_and_can_be_counted(preview, step):
    rows = statement(["-31.40", "820.00", "-7.15"], "1281.45")[::step]
    table = as_csv("/".join(["Day,Text,Sum", *rows]))
    reading = preview(table)
    assert left_out(reading) == {2: "balance", 6: "balance"}
    assert preview(table, answered(reading, Options(), "They are data")).table.rows == 5


@pytest.mark.parametrize(
    ("movements", "closing", "lines", "doubts"),
    [
        (["31.40", "820.00", "7.15"], "1358.55", [6], 2),
        (["-30.00", "820.00", "-10.00"], "1280.00", [], 1),
        (["-31.40", "820.00", "-7.15"], "-1281.45", [], 0),
    ],
    ids=["one direction", "round amounts", "journal that adds up to zero"],
)
def test_weaker_arithmetic_keeps_the_first_row(preview, movements, closing, lines, doubts):
    reading = preview(as_csv("/".join(["Day,Text,Sum", *statement(movements, closing)])))
    assert (list(left_out(reading)), len(reading.doubts)) == (lines, doubts)


def areas():
    """Each area with its homes, a total before its parts."""
    yield "County", sum(sum(towns.values()) for towns in TOWNS.values())
    for district, towns in TOWNS.items():
        yield district, sum(towns.values())
        yield from towns.items()


@pytest.mark.parametrize("step", [1, -1], ids=["above", "below"])
@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Area,Year,Homes", "{0},2023,{1}/{0},2024,{2}"),
        ("Area,Sex,Homes", "{0},F,{1}/,M,{2}"),
        ("Area,2023,2024", "{0},{1},{2}"),
    ],
)
@workbook_too
def test_nested_totals_are_left_out_and_can_be_counted(load, preview, save, head, form, step):
    lines = [form.format(area, homes, 3 * homes) for area, homes in areas()][::step]
    rows = "/".join([head, *lines])
    towns = {town for towns in TOWNS.values() for town in towns}
    assert {row[0] for row in grid(load(save(rows)))[1:]} == towns
    options = answered(preview(save(rows)), Options(), "They are data")
    assert preview(save(rows), options).table.rows == rows.count("/")


def test_bold_total_over_merged_labels_is_left_out(preview):
    rows = "Area,Year,Homes/Nord,2023,68/,2024,70/Alder,2023,41/,2024,42/Birch,2023,27/,2024,28"
    reading = preview(as_xlsx(rows, merged=["A2:A3", "A4:A5", "A6:A7"], bold=[2]))
    assert list(left_out(reading)) == [2, 3]


@pytest.mark.parametrize(
    "rows",
    [
        f"{ADS_HEAD}/{ADS}/Live,Total Recall,Video,300,12/Live,Total War,Search,4300,66.30",
        f"Day,Text,Sum/2025-03-01,New Balance,89/{MOVES}/2025-03-31,Balance transfer,300",
        f"Day,Text,Out,In,Left/{RUNNING}",
        "Line,Sum/Gross sales,9120.50/Returns,-410.25/Discounts,-95.75/Other sales,120",
        "Order,Day,Sum,Item/A1,2025-01-01,30,Desk/,,,Lamp/A2,2025-01-02,8,Lamp/,,,Desk",
        "Day,Score,Said/2025-01-21,,Fine/,1,Late/2025-03-25,4,Good/,,Slow/,4,Kind/,,Rude"
        "/2025-04-01,2,Dear",
        "Make,Sort,Sold/Alba,Soap,14/Brio,Soap,9/Alba Total,Soap,23/Cleo,Comb,6/Dux,Soap,4",
        "Who,Unit,Room,Desk/Ida,,,/Jo,Lab,21,3/Kim,Yard,22,5/Lu,,,/Mo,Lab,27,1/Ned,,,",
        "Sent,State,Sum/,Held,/2025-05-01,Sent,8/,Lost,/2025-05-02,Sent,2/2025-05-03,Sent,9",
        "Day,Mark,Said/2025-05-01,4,Fine/2025-05-02,3,/,,It is much too cold here"
        "/2025-05-02,2,Fine/2025-05-03,5,/2025-05-04,1,Fine/2025-05-05,5,",
        "Task,Points/Plan,3/Draw,1/Cut,2/Sand,5/Glue,2/Paint,3",
        "Item,Price/Desk,300/Lamp,100/Chair,200/Shelf,500/Rug,200/Stool,300",
    ],
)
@workbook_too
def test_look_alikes_lose_no_row(preview, save, rows):
    assert preview(save(rows)).table.rows == rows.count("/")


@pytest.mark.parametrize("seed", range(3))
def test_ratings_that_add_up_by_chance_are_no_nested_totals(preview, seed):
    choose = random.Random(seed)
    rows = (f"P{n},{choose.randint(0, 5)},{choose.randint(0, 5)}" for n in range(150))
    reading = preview(as_csv("/".join(["Who,Price,Speed", *rows])))
    assert (reading.table.rows, reading.doubts) == (150, ())


@pytest.mark.parametrize(
    "total", [slow("Total,,"), "{} Total,,", slow("{},Total,Total"), "{},Total,Web"]
)
@pytest.mark.slow
def test_large_report_is_read_as_a_small_one_is(load, monkeypatch, total):
    choose, lines, expected = random.Random(0), ["Region,Item,Channel,Amount"], []
    adds_up = not total.endswith("Web")
    for group in range(260):
        rows = [[f"R{group}", item, "Shop", choose.randint(100, 9000)] for item in "ABC"]
        amount = sum(row[3] for row in rows) if adds_up else choose.randint(1, 99)
        expected += rows if adds_up else [*rows, [f"R{group}", "Total", "Web", amount]]
        lines += [",".join(map(str, row)) for row in rows]
        lines.append(f"{total.format(f'R{group}')},{amount}")
    lines += [f"Grand total,,,{sum(row[3] for row in expected)}"] if adds_up else []
    small = load("\n".join(lines))
    monkeypatch.setattr(delimited, "DIRECT_FROM_BYTES", 0)
    large = load("\n".join(lines))
    assert grid(large)[1:] == grid(small)[1:] == expected
    assert notes(large) == notes(small)


def test_row_of_nulls_in_a_large_report_is_an_empty_row(load, monkeypatch):
    monkeypatch.setattr(delimited, "DIRECT_FROM_BYTES", 0)
    query = load("Town,Plan\nGraz,A\nLinz,B\n\\N,\\N\nGraz,B\nTotal,\n")
    assert "1 row with nothing in it (line 4)" in notes(query)


def test_too_many_second_lines_are_kept_with_a_word(preview, monkeypatch):
    monkeypatch.setattr(body, "MAX_SPARSE", 3)
    rows = (f"2025-03-1{n},Card,{n + 7}/,Ref no. {n}," for n in range(8))
    statement = as_csv("/".join(["Day,Text,Sum", *rows]))
    reading = preview(statement)
    assert reading.table.rows == 16
    with pytest.raises(UserError, match="too many to find all second lines"):
        preview(statement, answered(reading, Options(), "They are second"))
