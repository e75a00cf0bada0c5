"""Several files as one table: their columns, their ways of writing, and their names."""

import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pyreadstat
import pytest

import dashboard
from dashboard.ingest.stacking.name_periods import periods_in
from dashboard.model.errors import UserError
from tests.support.orders import customers, monthly_files, orders, write
from tests.support.reading import grid, notes, values


@pytest.fixture
def stack(tmp_path):
    def query(files, **options):
        paths = [write(tmp_path, name, content) for name, content in files.items()]
        return dashboard.load(paths, **options)._query

    return query


def test_each_file_is_a_report_and_columns_go_by_their_names(stack):
    query = stack(
        {
            "jan 2024.csv": "Sales\n\nTown,Net sales\nGraz,31\nLinz,52\nTotal,83\n",
            "feb 2024.csv": "NET_SALES;town ;Rep\n7;graz;Ann\n11;Wels;Bob\n",
        }
    )
    january, february = datetime(2024, 1, 1), datetime(2024, 2, 1)
    assert grid(query) == [
        ["Town", "Net sales", "Rep", "Source file", "Source period"],
        ["Graz", 31, None, "jan 2024.csv", january],
        ["Linz", 52, None, "jan 2024.csv", january],
        ["Graz", 7, "Ann", "feb 2024.csv", february],
        ["Wels", 11, "Bob", "feb 2024.csv", february],
    ]
    assert "There is no “Rep” in “jan 2024.csv”" in notes(query)
    assert "“jan 2024.csv”: Left out" in notes(query)


GERMAN = "Day;Fee;Size\n13/01/2024;1.234,5;1.200\n02/01/2024;2,25;7\n"
AMERICAN = 'Day,Fee,Size\n02/13/2024,"1,234.5",1.200\n02/01/2024,2.25,7\n'


def test_decimal_marks_and_date_orders_are_each_file_s_own(stack):
    query = stack({"a.csv": GERMAN, "b.csv": AMERICAN})
    days = [datetime(2024, *day) for day in ((1, 13), (1, 2), (2, 13), (2, 1))]
    assert values(query, "Day") == days
    assert values(query, "Fee") == [1234.5, 2.25, 1234.5, 2.25]
    assert values(query, "Size") == [1200, 7, 1.2, 7]


@pytest.mark.parametrize(
    ("name", "text", "second", "is_doubted"),
    [
        ("b.csv", "Day;Fee;Size\n02/03/2024;1;1\n03/03/2024;2;2\n", (3, 2), False),
        ("b 2024-02.csv", "Day;Fee;Size\n02/03/2024;1;1\n02/04/2024;2;2\n", (2, 3), False),
        ("b.csv", "Day;Fee;Size\n02/03/2024;1;1\n02/09/2024;2;2\n", (3, 2), True),
        ("b.csv", "Day,Fee,Size\n02/03/2024,1,1\n03/03/2024,2,2\n", (3, 2), True),
    ],
    ids=["like the others", "by its name", "scattered", "saved otherwise"],
)
def test_file_whose_dates_fit_both_orders(stack, name, text, second, is_doubted):
    query = stack({"a.csv": GERMAN, name: text})
    assert values(query, "Day")[2] == datetime(2024, *second)
    assert ("can be read in two ways" in notes(query)) == is_doubted


def test_codes_in_one_file_make_codes_of_all(stack):
    query = stack({"a.csv": "Zip,N\n7,1\n12,2\n", "b.csv": "Zip,N\n007,3\n012,4\n"})
    assert values(query, "Zip") == ["7", "12", "007", "012"]


def test_renamed_column_is_proposed_and_joined_only_when_asked(stack):
    files = {"a.csv": orders(1), "b.csv": orders(2).rename(columns={"Revenue": "Net revenue"})}
    assert "“Net revenue” in “b.csv” may be “Revenue” renamed" in notes(apart := stack(files))
    assert values(apart, "Revenue").count(None) == 60
    joined = stack(files, same_columns=[("Net revenue", "Revenue")])
    assert values(joined, "Revenue") == [*orders(1).Revenue, *orders(2).Revenue]


def test_other_table_is_refused_with_its_key(stack):
    files = {"a.csv": orders(1), "b.csv": orders(2), "customers.csv": customers()}
    with pytest.raises(UserError, match=r"“customers.csv” has other.*“Customer ID”.*--lookup"):
        stack(files)


def test_same_file_twice_counts_once_and_an_overlap_is_named(stack):
    twice = stack({"a.csv": orders(1), "b.csv": orders(2), "b (1).csv": orders(2)})
    assert twice.schema.rows == 120 and "is the same file as" in notes(twice)
    later = pd.concat([orders(1)[-9:], orders(2)])
    assert "“b.csv” has 9 rows that earlier" in notes(stack({"a.csv": orders(1), "b.csv": later}))
    assert stack({"a.csv": orders(1), "b.csv": later}, key=["Order ID"]).schema.rows == 120


def test_zip_and_pattern_are_read_in_the_order_of_their_periods(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for month, name in ((2, "Feb 2024.csv"), (1, "Jan 2024.csv")):
            archive.writestr(name, orders(month).to_csv(index=False))
    monthly_files(tmp_path, 2, 1)
    for source in ("all.zip", "orders-*.csv"):
        query = dashboard.load(tmp_path / source)._query
        assert values(query, "Cost") == [*orders(1).Cost, *orders(2).Cost]
    with pytest.raises(UserError, match="No file matches"):
        dashboard.load(tmp_path / "sales-*.csv")


def test_sheets_are_stacked_only_when_asked(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Made by finance"])
    for sheet, fees in (("Jan", (31, 52)), ("Feb", (7, 11)), ("Total", (38, 63)), ("Old", (1, 2))):
        cells = book.create_sheet(sheet)
        for row in (["Town", "Fee"], ["Graz", fees[0]], ["Linz", fees[1]]):
            cells.append(row)
    book["Old"].sheet_state = "hidden"
    book.save(path := tmp_path / "Fees 2024.xlsx")
    assert dashboard.load(path)._query.schema.rows == 2
    query = dashboard.load(path, all_sheets=True)._query
    assert values(query, "Fee") == [31, 52, 7, 11]
    assert values(query, "Source period")[1:3] == [datetime(2024, 1, 1), datetime(2024, 2, 1)]
    assert all(f"“{sheet}”" in notes(query) for sheet in ("Read me", "Total", "Old"))


def test_waves_that_number_their_answers_otherwise_are_joined_by_the_words(tmp_path):
    paths = [tmp_path / "wave1.sav", tmp_path / "wave2.sav"]
    for path, words in zip(paths, (["Yes", "No"], ["No", "Yes"]), strict=True):
        labels = {"stay": dict(enumerate(words, 1))}
        frame = pd.DataFrame({"stay": [1, 1, 2], "age": [30, 40, 50]})
        pyreadstat.write_sav(frame, path, variable_value_labels=labels)
    assert values(dashboard.load(paths)._query, "stay") == ["Yes", "Yes", "No", "No", "No", "Yes"]


@pytest.mark.parametrize(
    ("names", "second"),
    [
        (["o-2024-01.csv", "o-2024-02.csv"], date(2024, 2, 1)),
        (["o202412.csv.gz", "o202501.csv.gz"], date(2025, 1, 1)),
        (["SalesJan2024.xlsx", "SalesSept2024.xlsx"], date(2024, 9, 1)),
        (["Jan-24", "Feb-24"], date(2024, 2, 1)),
        (["Januar 2024", "März 2024"], date(2024, 3, 1)),
        (["Q4 2023", "2024Q2"], date(2024, 4, 1)),
        (["staff_2023.sav", "staff_2024.sav"], date(2024, 1, 1)),
        (["2024-W01", "2024-W02"], date(2024, 1, 8)),
        (["31.01.2024", "01.02.2024"], date(2024, 2, 1)),
        (["01-02-2024", "01-03-2024"], None),
        (["run 2025-03-09 for 2024-01", "run 2025-03-09 for 2024-02"], date(2024, 2, 1)),
        (["wave 1 2023", "wave 2 2024"], date(2024, 1, 1)),
        (["y2010-11.csv", "y2011-12.csv", "y2012-13.csv"], date(2011, 1, 1)),
        (["north.csv", "store 120245.csv"], None),
    ],
)
def test_period_in_a_name(names, second):
    assert periods_in(names)[1] == second


def test_sheets_that_turn_the_year_get_no_period():
    assert periods_in(["Nov", "Dec", "Jan"], ["FY 2024.xlsx"] * 3) == [None] * 3


def test_copy_in_another_form_counts_once_unless_it_has_more_columns(stack):
    first = "G,Fee\na,1\nb,2\nc,3\n"
    copy = stack({"a.csv": first, "b.csv": "Fee;G\n1;a\n2;b\n3;c\n"})
    assert copy.schema.rows == 3 and "Left out “b.csv”, all of whose rows" in notes(copy)
    wider = stack({"a.csv": first, "b.csv": "G,Fee,Rep\na,1,x\nb,2,x\nc,3,x\n"})
    assert "“b.csv” has 3 rows that earlier files have too" in notes(wider)


def test_cumulative_exports_are_warned_of_and_snapshots_are_not(stack):
    exports = {
        "a.csv": orders(1).assign(Exported="2024-02-01"),
        "b.csv": pd.concat([orders(1), orders(2)]).assign(Exported="2024-03-01"),
    }
    assert "60 rows with a value of “Order ID”" in notes(stack(exports))
    snapshots = stack({"staff 2023.csv": customers(), "staff 2024.csv": customers()})
    assert snapshots.schema.rows == 60 and "earlier" not in notes(snapshots)


def test_separators_percentages_and_bare_codes_are_aligned(tmp_path):
    reach = ["Phone;Email", "Phone", "Email;Chat", "Chat", "Email", "Chat;Phone"]
    first = pd.DataFrame({"Reach": reach, "Off": "42%", "Zip": "0501"})
    second = first.assign(Reach=first.Reach.str.replace(";", ", "), Off=0.075, Zip=501)
    second.to_excel(tmp_path / "b.xlsx", index=False)
    query = dashboard.load([write(tmp_path, "a.csv", first), tmp_path / "b.xlsx"])._query
    assert query.schema.column("Reach").counts == (6, 6, 6)
    assert values(query, "Off") == [42] * 6 + [7.5] * 6
    assert "has both “0501” and “501”" in notes(query)
