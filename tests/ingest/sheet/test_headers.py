"""Which rows name the columns. In these tables, a slash ends a row."""

import pytest

from dashboard.ingest.options import Options
from tests.ingest.sheets import answered, as_csv, as_xlsx

pytestmark = pytest.mark.parametrize("save", [as_csv, as_xlsx])

SCHOOLS = "Ayton,88.8,Census,70,Sample/Bee,NA,Census,93.8,Sample/Colby,98.1,Sample,60,Census"
SALES = "Region,Product,Channel,Amount/North,Desk,Web,120/North,Lamp,Shop,85/South,Desk,Shop,310"


def names(reading):
    return [column.name for column in reading.columns]


@pytest.mark.parametrize("year", ["2022 *", "2022 (p)", "2022¹", "2022 e", "2022 [note 1]"])
def test_years_name_the_columns_though_one_has_a_mark(preview, save, year):
    reading = preview(save(f"Ticket,2024,{year}/Single,4100,3550/Return,2650,2400"))
    assert names(reading) == ["Ticket", "2024", year]


def test_run_of_years_is_a_header_over_figures_that_look_like_years(preview, save):
    assert preview(save("Ticket,2024,2023,2022/A,2001,1999,2050/B,1950,2010,2020")).table.rows == 2
    assert preview(save("Ann,1999,2004,2010/Bo,1987,2001,2003/Cy,1990,1995,2020")).table.rows == 3


def test_years_that_repeat_are_the_parts_of_the_names_above(preview, save):
    reading = preview(save(",EUR,,USD,/Shop,2023,2024,2023,2024/A,1,2,3,4/B,5,6,7,8"))
    assert names(reading) == ["Shop", "EUR - 2023", "EUR - 2024", "USD - 2023", "USD - 2024"]


def test_question_covers_only_the_columns_that_are_like_its_parts(preview, save):
    rows = "/".join(
        f"r{n},{'Bus' * (n % 2)},{'Tram' * (n % 3 > 0)},{'AB'[n % 2]},{n % 5},{n % 4},{'mf'[n % 2]}"
        for n in range(9)
    )
    reading = preview(save(f",How?,,,Rate,,/Id,Bus,Tram,Town,Price,Speed,Sex/{rows}"))
    expected = ["Id", "How? - Bus", "How? - Tram", "Town", "Rate - Price", "Rate - Speed", "Sex"]
    assert names(reading) == expected


@pytest.mark.parametrize(
    "header",
    [
        ",Reading,,Maths,/,All,,All,/School,Score,Method,Score,Method",
        "School,Reading,,Maths,/,All,,All,/,Score,Method,Score,Method",
        ",Reading,Reading,Maths,Maths/,All,All,All,All/School,Score,Method,Score,Method",
    ],
)
def test_three_rows_are_joined_into_names(preview, save, header):
    reading = preview(save(f"{header}/{SCHOOLS}"))
    parts = [
        f"{test} - All - {part}" for test in ("Reading", "Maths") for part in ("Score", "Method")
    ]
    assert (names(reading), reading.table.rows) == (["School", *parts], 3)


@pytest.mark.parametrize(
    "lines",
    [
        "Report,Sales,Period,March/Run by,Ann,Currency,EUR",
        "Account,From,To,Currency/4711,2025-01-01,2025-01-31,EUR",
        "Report,Sales,Year,2025/Run by,Ann,Pages,3/Site,Graz,Unit,EUR",
    ],
)
def test_settings_as_wide_as_the_table_are_left_out_and_offered(preview, save, lines):
    content = save(f"{lines}//{SALES}")
    reading = preview(content)
    assert (names(reading)[0], reading.table.rows) == ("Region", 3)
    options = answered(reading, Options(), ("Line 1", "Row 1"))
    assert names(preview(content, options))[0] == lines.partition(",")[0]
