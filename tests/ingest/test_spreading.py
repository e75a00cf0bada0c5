"""A long table made wide, against pandas' pivot and the reference journey."""

import numpy as np
import pandas as pd
import pytest

import dashboard
from dashboard.analysis.counts import category_sizes, total_size
from dashboard.analysis.opening import opening_view
from dashboard.analysis.results import records_table
from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.ingest.table import run_job
from dashboard.model.errors import UserError
from dashboard.model.profiles.suggested_rollups import proposed
from dashboard.resources import DATASETS
from dashboard.settings import Settings
from tests.support.variants import postgres_later

PLANS = """Customer,Year,Plan,Country,Fee
ann,2023,Basic,AT,5
bob,2023,Pro,DE,9
ann,2024,Pro,AT,8
bob,2024,,DE,
cy,2024,Basic,DE,5
cy,2025,Basic,DE,6
"""
SPREAD = "--one-row-per", "Customer", "--across", "Year"


@pytest.fixture
def plans(tmp_path):
    (file := tmp_path / "plans.csv").write_text(PLANS)
    return file


def wide(load, content, across, who="Id", **more):
    return load(content, spread={"one_row_per": [who], "across": across, **more})


def test_what_varies_has_a_column_a_period_and_absent_is_not_missing(parsets, plans):
    assert parsets("records", plans, *SPREAD).out.splitlines() == [
        "Customer,Plan - 2023,Plan - 2024,Plan - 2025,Country,Fee - 2023,Fee - 2024,Fee - 2025",
        "ann,Basic,Pro,Absent,AT,5,8,",
        "bob,Pro,,Absent,DE,9,,",
        "cy,Absent,Basic,Basic,DE,,5,6",
    ]
    fees = [
        parsets("crosstab", plans, *SPREAD, "--by", f"Fee - {y}").rows[-1] for y in (2024, 2025)
    ]
    assert fees == [["(missing)", "1"], ["Absent", "2"]]


def test_weekly_sales_journey(shared):
    sales = pd.read_csv(shared / "tables/weekly-sales.csv")
    long = sales.melt("Product_Code", ["W0", "W1", "W2"], "Week", "Sold").query("Sold > 0")
    long = long.assign(Level=np.where(long["Sold"] >= 10, "high", "low"))
    data = dashboard.load(long, one_row_per="Product_Code", across="Week")
    paths = data.crosstab("Level - W0", "Level - W1", "Level - W2")
    assert (len(long), paths["count"].sum(), len(paths)) == (1660, 632, 14)
    assert paths.groupby(["Level - W0", "Level - W1"])["count"].sum().to_dict() == {
        **{("high", "high"): 211, ("high", "low"): 39, ("low", "high"): 39, ("low", "low"): 219},
        **{("low", "Absent"): 47, ("Absent", "low"): 44, ("Absent", "Absent"): 33},
    }


@pytest.mark.parametrize("seed", range(6))
def test_spreading_is_pandas_pivot(load, seed, monkeypatch):
    monkeypatch.setattr("dashboard.ingest.spreading.reshaping._CELLS_A_MB", 0.3)
    random, rows, repeats = np.random.default_rng(seed), 300, ("first", "last", "sum")[seed % 3]
    ids = random.integers(1000, 1080, rows)
    long = pd.DataFrame(
        {
            "Id": ids if seed % 2 else [f"c{n}" for n in ids],
            "Wave": random.choice(["W1", "W2", "W10"], rows),
            "Home": np.array(["north", "south"])[ids % 2],
            "Plan": pd.Series(random.choice(["a b", "c'd", "e"], rows)).where(
                random.random(rows) > 0.1
            ),
            "Fee": pd.Series(random.integers(-40, 99, rows) / 4).where(random.random(rows) > 0.1),
        }
    )
    query = wide(load, long, "Wave", repeats=repeats)
    found = records_table(query)
    table = pd.DataFrame(list(found.rows), columns=found.header).set_index("Id")

    kept = long.drop_duplicates(["Id", "Wave"], keep="first" if repeats == "first" else "last")
    kept = kept.set_index(["Id", "Wave"]).fillna({"Plan": "blank"})
    if repeats == "sum":
        kept["Fee"] = long.groupby(["Id", "Wave"])["Fee"].sum(min_count=1)
    expected = kept.reset_index().pivot(index="Id", columns="Wave").loc[long["Id"].unique()]
    waves = ["W1", "W2", "W10"]
    assert [*table] == ["Home", *(f"{name} - {w}" for name in ("Plan", "Fee") for w in waves)]
    assert table.index.tolist() == expected.index.astype(str).tolist()
    for wave in waves:
        plan = table[f"Plan - {wave}"].fillna("blank").tolist()
        assert plan == expected["Plan", wave].fillna("Absent").tolist()
        assert table[f"Fee - {wave}"].tolist() == pytest.approx(
            expected["Fee", wave].tolist(), nan_ok=True
        )
        column = query.schema.column(f"Plan - {wave}")
        assert column.counts == tuple(map(plan.count, column.labels))


def test_repeats_are_counted_and_named_and_never_picked_in_silence(parsets, plans):
    plans.write_text(PLANS + "ann,2024,Max,AT,2\n")
    refused = parsets("records", plans, *SPREAD)
    assert refused.status == 2
    assert "2 rows share" in refused.err and "“ann” in “2024”" in refused.err
    summed = parsets("records", plans, *SPREAD, "--repeats", "sum")
    assert summed.rows[1] == ["ann", "Basic", "Max", "Absent", "AT", "5", "10", ""]
    assert "Added up: “Fee”. They differ in “Plan”" in summed.err


def test_many_dates_get_a_coarser_unit_and_the_last_is_the_latest(load):
    days = pd.date_range("2024-01-01", "2024-06-30")[::-1]
    long = pd.DataFrame({"Id": "x", "Day": days, "Fee": days.day})
    query = wide(load, long, "Day", repeats="last")
    assert "is cut into months" in " ".join(query.schema.notes)
    assert query.schema.column("Fee - 2024-02").values == (29,)
    with pytest.raises(UserError, match="has over 400 values"):
        wide(load, pd.DataFrame({"Id": "x", "Step": range(500), "Y": range(500)}), "Step")


def test_stages_stand_in_the_order_in_which_most_pass_them(load):
    rows = "Id,Stage,Mood\n1,Paid,ok\n2,Lead,ok\n2,Trial,bad\n3,Lead,ok\n3,Trial,ok\n3,Paid,ok\n"
    rows += "2,Paid,ok\n,Lead,ok\n"
    schema = wide(load, rows, "Stage").schema
    assert [column.step for column in schema.columns] == ["", "Lead", "Trial", "Paid"]
    assert "Left out 1 row without “Id” or “Stage”." in schema.notes


def test_a_typed_absent_stays_apart_and_presence_shows_without_any_category(load):
    school = wide(load, "Id,Year,Was\n1,2024,Absent\n1,2025,Here\n2,2025,Here\n", "Year")
    assert school.schema.column("Was - 2024").labels == ("Here", "Absent", "Absent*")
    bare = wide(load, "Id,Year\n1,2024\n1,2025\n2,2025\n", "Year")
    assert category_sizes(bare, "Present - 2024").tolist() == [1, 1, 0]


def test_multi_select_is_spread_whole(load):
    ways = ["Phone;Email", "Email", "Chat;Phone", "Chat", "Email;Chat", "Phone"] * 4
    long = pd.DataFrame({"Id": np.arange(24) // 2, "Year": [2024, 2025] * 12, "Ways": ways})
    query = wide(load, long[1:], "Year")
    column = query.schema.column("Ways - 2024")
    assert dict(zip(column.labels, column.counts, strict=True)) == {
        "Phone": 7,
        "Email": 7,
        "Chat": 8,
    }
    assert total_size(query.but(filters=[{"dimension": column.name, "keys": ["Phone"]}])) == 7


def test_numbers_are_grouped_into_quarters_and_years(load):
    months = pd.date_range("2024-01-31", "2025-06-30", freq="ME")
    long = pd.DataFrame({"Id": np.repeat([1, 2], 18), "Month": [*months] * 2, "Sales": range(36)})
    groups = {group.name: group.members for group in proposed(wide(load, long, "Month").schema)}
    assert groups["Sales"] == ("Sales - 2024", "Sales - 2025")
    assert groups["Sales - 2025"] == ("Sales - 2025 Q1", "Sales - 2025 Q2")
    assert groups["Sales - 2024 Q4"] == ("Sales - 2024-10", "Sales - 2024-11", "Sales - 2024-12")


@postgres_later
def test_spread_dataset_follows_its_source(store, parsets, plans):
    parsets("import", plans)
    parsets("import", plans, *SPREAD, "--name", "direct")
    assert parsets("import", "plans", *SPREAD, "--name", "derived").status == 0
    assert opening_view(store, store.catalogue.named("derived")).axes == tuple(
        f"Plan - {year}" for year in (2023, 2024, 2025)
    )
    plans.write_text(PLANS + "dee,2026,Pro,AT,9\n")
    assert "“derived” is spread from it, and has the new data" in parsets("refresh", "plans").err
    parsets("refresh", "direct")
    for source in (["direct"], ["derived"], ["plans", *SPREAD]):
        counts = parsets("crosstab", *source, "--by", "Plan - 2026").rows[1:]
        assert counts == [["Pro", "1"], ["Absent", "3"]]


def test_new_rows_of_a_hidden_source_reach_no_other_audience(parsets, plans):
    parsets("import", plans)
    parsets("import", "plans", *SPREAD, "--name", "derived")
    parsets("access", "plans", "--owner", "a@example.com", "--visible-to", "owner")
    plans.write_text(PLANS + "dee,2026,Pro,AT,9\n")
    assert "still has the old data" in parsets("refresh", "plans").err
    assert len(parsets("records", "derived").rows) == 4
    parsets("refresh", "derived")
    assert len(parsets("records", "derived").rows) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--across", "Year"], "give both --one-row-per"),
        (["--one-row-per", "Year", "--across", "Year"], "must be different columns"),
        (["--one-row-per", "Customr", "--across", "Year"], "no column “Customr”"),
        ([*SPREAD, "--across-unit", "month"], "holds no dates"),
    ],
)
def test_mistakes_are_named(parsets, plans, arguments, message):
    assert message in parsets("inspect", plans, *arguments).err


def test_only_a_long_table_is_offered(plans, tmp_path):
    def offer(file):
        job = Job.of_file(file).but(is_preview=True)
        return run_job(job, tmp_path / "table", Options(), Settings()).offer

    assert (offer(plans).one_row_per, offer(plans).across) == (("Customer",), "Year")
    assert offer(DATASETS / "deliveries.csv") is None
    answers = (f"2025-03-01 10:{n:02}:00,{('Good', 'Fair', 'Poor')[n % 3]}" for n in range(60))
    (form := tmp_path / "form.csv").write_text("Timestamp,How was it?\n" + "\n".join(answers))
    assert offer(form) is None


def test_sum_adds_equal_amounts_and_says_what_it_keeps_once(tmp_path, parsets):
    file, spread = tmp_path / "sales.csv", ("--one-row-per", "Id", "--across", "Year")
    file.write_text("Id,Year,Sales\na,2023,5\na,2023,5\na,2024,5\nb,2024,7\n")
    assert parsets("records", file, *spread, "--repeats", "sum").out.split()[-2:] == [
        "a,10,5",
        "b,,7",
    ]
    file.write_text("Id,Year,Age,Sales\na,2023,30,5\na,2023,30,6\na,2024,30,5\n")
    done = parsets("records", file, *spread, "--repeats", "sum")
    assert (
        done.out.split()[-1] == "a,30,11,5" and "never varies for an identifier: “Age”" in done.err
    )


@pytest.mark.parametrize(
    "waves",
    [["Baseline", "3 months", "6 months", "Exit"], ["Signup", "30 days", "60 days", "90 days"]],
)
def test_named_waves_stand_around_the_numbered_ones(load, waves):
    rows = [(who, wave, f"{who}{wave}") for who in "ab" for wave in waves]
    query = wide(load, pd.DataFrame(rows, columns=["Id", "Wave", "Mood"]), "Wave")
    assert [column.step for column in query.schema.columns[1:]] == waves
