"""Rows that belong together: finding the column, and allowing for it in every verdict."""

from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dashboard
from benchmarks import clusters, customers, planted
from dashboard.analysis import asking
from dashboard.analysis.clusters import cluster_summary
from dashboard.analysis.compare.comparison import compare
from dashboard.analysis.compare.findings import findings
from dashboard.analysis.relations import relations
from dashboard.analysis.typed_names import written_outcome
from dashboard.model.errors import UserError
from tests.support.reading import grid
from tests.support.variants import seeds, slow

SIX_DIGITS = {"rel": 1e-6}


@pytest.fixture(scope="module")
def schools(shared):
    return dashboard.load(next(shared.rglob("schools-clusters.csv")), weight="pw", cluster="dnum")


@pytest.mark.parametrize(
    ("outcome", "value", "error", "error_of_rows"),
    [
        ("api00", 644.169, 23.779011, 7.8171812),
        ("sch.wide=Yes", 0.874317, 0.020564237, 0.024571809),
        ("sum(api.stu)/sum(enroll)", 0.8497087417, 0.0084706402, 0.0040866936),
        ("sum(enroll)", 3_404_940, 941_611, None),
    ],
)
def test_errors_of_r_s_survey_package(schools, outcome, value, error, error_of_rows):
    row = schools.measure(outcome).iloc[0]
    assert (row.clusters, row.value, row.se) == pytest.approx((15, value, error), **SIX_DIGITS)
    if error_of_rows:
        assert schools.cluster(None).measure(outcome).se[0] == pytest.approx(
            error_of_rows, **SIX_DIGITS
        )


def test_groups_and_differences_of_r_s_survey_package(schools):
    means = schools.measure("api00", by="stype", against="H").set_index("group")
    assert means.clusters.tolist() == [15, 15, 8, 12]
    assert (means.low["All"], means.high["All"]) == pytest.approx(
        (593.1685, 695.1703), **SIX_DIGITS
    )
    assert means.value[1:].tolist() == pytest.approx([648.86806, 618.57143, 631.44], **SIX_DIGITS)
    assert means.se[1:].tolist() == pytest.approx([22.587313, 38.402628, 31.927369], **SIX_DIGITS)
    gap = means.difference["E"], means.difference_se["E"]
    assert gap == pytest.approx((30.2966, 30.329601), **SIX_DIGITS)
    of_rows = schools.cluster(None).measure("api00", by="stype", against="H")
    assert of_rows.difference_se[1] == pytest.approx(26.50086, **SIX_DIGITS)
    ratios = schools.measure("sum(api.stu)/sum(enroll)", by="stype")[1:]
    assert ratios.value.tolist() == pytest.approx(
        [0.85326723, 0.83006825, 0.85367375], **SIX_DIGITS
    )
    assert ratios.se.tolist() == pytest.approx(
        [0.012659662, 0.014874177, 0.011254087], **SIX_DIGITS
    )
    assert schools.measure("median(api00)", by="stype").value.tolist() == [652, 653.5, 634.5, 642]
    assert schools.measure("p90(enroll)").value[0] == 954


def test_every_screen_gives_the_interval_of_the_sandwich_formula(monkeypatch):
    random = np.random.default_rng(0)
    store = random.integers(0, 40, 900)
    frame = pd.DataFrame(
        {
            "Shop": store * 7 + 100,
            "Year": random.choice([2024, 2025], 900),
            "Plan": np.where(store % 2, "Plus", "Basic"),
            "Spend": random.normal(50, 5, 40)[store] + random.normal(0, 3, 900) + 30 * (store % 2),
        }
    )
    plus = frame[frame.Plan == "Plus"]
    deviations = (plus.Spend - plus.Spend.mean()).groupby(plus.Shop).sum() / len(plus)
    margin = stats.t.ppf(0.975, 19) * np.sqrt(40 / 39 * (deviations**2).sum())
    expected = pytest.approx((plus.Spend.mean() - margin, plus.Spend.mean() + margin))
    data = dashboard.load(frame).cluster("Shop")

    measured = data.measure("Spend", by="Plan").set_index("group").loc["Plus"]
    cells = data.table(["Year"], ["Plan"], "Spend").set_index(["answer", "column"])
    trend = data.trend("Plan", "Spend").set_index("period").loc["Plus"]
    [driver] = data.drivers("Spend", leave_out=["Shop"])["highest"]
    # Dimensions with too many combinations for one table take another route.
    monkeypatch.setattr("dashboard.analysis.compare.drivers.clustering._MAX_SHARED_CODES", 0)
    [of_many] = data.drivers("Spend", leave_out=["Shop"])["highest"]
    for figures in (measured, cells.loc["All", "Plus"], trend, driver, of_many):
        assert (figures["low"], figures["high"]) == expected


@pytest.fixture(scope="module")
def repeats():
    return customers.repeat_customers(np.random.default_rng(0)).frame


@pytest.mark.parametrize(
    ("name", "written", "noun"),
    [
        ("Customer ID", "K-{}", "customers"),
        ("cust_no", "{}", "customers"),
        ("Kundennummer", "{}", "customers"),
        ("Patient", "Person {}", "patients"),
        ("who", "{}@example.org", "values of “who”"),
        ("Product ID", "P{}", None),
        ("Town", "Town {}", None),
    ],
)
def test_column_is_found_by_its_name_or_by_what_it_settles(load, repeats, name, written, noun):
    values = [written.format(text[2:]) for text in repeats["Customer ID"]]
    query = load(repeats.assign(**{"Customer ID": values}).rename(columns={"Customer ID": name}))
    assert cluster_summary(query) == (f"{len(repeats):,} rows from 400 {noun}" if noun else "")


@pytest.mark.slow
def test_outer_of_nested_columns_is_taken_and_unique_ones_never(load):
    lines = customers.order_lines(np.random.default_rng(0)).frame
    assert load(lines).clusters.column.name == "Customer ID"
    households = lines.assign(**{"Household no": lines["Customer ID"].str[2:].astype(int) // 3})
    assert load(households).clusters.column.name == "Household no"
    assert load(lines.drop(columns="Customer ID")).clusters.column.name == "Order ID"
    assert load(lines.drop_duplicates("Customer ID")).clusters is None


def test_counts_and_values_stay_and_only_intervals_widen(repeats):
    data = dashboard.load(repeats)
    clustered, of_rows = (
        d.compare({"Plan": "Plus"}).set_index(["dimension", "category"])
        for d in (data, data.cluster(None))
    )
    pd.testing.assert_frame_equal(
        clustered[["share_a", "lift", "strength"]], of_rows[["share_a", "lift", "strength"]]
    )
    widths = [(r.high - r.low)["Region", "North"] for r in (clustered, of_rows)]
    assert widths[0] > 3 * widths[1] and (of_rows.q_value < 0.05).any()
    assert "400 customers, by “Customer ID”" in clustered.attrs["notes"][0]


@pytest.mark.parametrize(
    "make",
    [
        customers.numbered_customers,
        *map(slow, (customers.monthly_snapshots, customers.order_lines)),
    ],
)
def test_nothing_is_found_where_only_customers_differ(make):
    alarms = clusters.false_alarms(make, seed=1)
    assert not any(alarms[name] for name in ("any finding", "any driver", "any link"))
    case = make(np.random.default_rng(1))
    with clusters.opened(case.frame, case.outcome) as query:
        of_rows = query.but(cluster="", colour="Channel")
        assert findings(compare(of_rows))
        assert np.triu(relations(of_rows, ["Region", "Channel"]).links.strengths, 1).any()


def test_real_link_between_customers_traits_stays_in_the_heatmap(load, repeats):
    is_plus = (repeats.Region == "North") | (repeats.Size == "Large")
    related = relations(
        load(repeats.assign(Plan=np.where(is_plus, "Plus", "Basic"))), ["Region", "Plan"]
    )
    assert related.strengths[0, 1] > 0.2 and related.clustering.effects[0, 1] > 8


@pytest.mark.parametrize("seed", seeds(4, quick=1))
def test_change_within_the_same_customers_is_found_though_their_rows_hide_it(seed):
    random = np.random.default_rng(seed)
    customer, month = np.divmod(np.arange(600), 2)
    spend = random.normal(100, 30, 300)[customer] + random.normal(0, 4, 600) + 2 * month
    frame = pd.DataFrame({"Customer ID": customer + 1000, "Year": 2024 + month, "Spend": spend})
    data = dashboard.load(frame.assign(Plan=np.where(customer % 2, "Plus", "Basic")))
    verdicts = [
        d.change("Year=2024", "Year=2025", "Spend").beyond_chance[0]
        for d in (data, data.cluster(None))
    ]
    assert verdicts == [True, False]


def test_one_store_of_sixty_is_tested_by_its_rows_and_says_so():
    table = planted.one_store_of_many(np.random.default_rng(0))
    name = next(name for name in table.frame if table.frame[name].nunique() == 60)
    [store] = table.frame[name][table.groups[0]].unique()
    data = dashboard.load(table.frame)
    assert data.measure(table.outcome).clusters.isna().all()
    found = data.cluster(name).drivers(table.outcome)
    assert [group["where"] for group in found["highest"]] == [[f"{name}={store}"]]
    assert any("so the rows are tested" in note for note in found["notes"])
    compared = data.cluster(name).compare({name: store})
    assert compared.q_value.min() < 1e-9 and "so the rows are tested" in compared.attrs["notes"][1]


def test_single_cluster_and_columns_that_cannot_be_one():
    frame = pd.DataFrame({"Firm": "Acme", "Spend": np.arange(40.0) ** 2, "Empty": None})
    data = dashboard.load(frame)
    result = data.cluster("Firm").measure("Spend")
    assert result.se[0] == pytest.approx(frame.Spend.sem())
    assert "from one firm" in result.attrs["notes"][0] and "too few" in result.attrs["notes"][0]
    with pytest.raises(UserError, match="There is no column “Frim”"):
        data.cluster("Frim")


def test_import_keeps_the_cluster_and_none_turns_it_off(parsets, tmp_path, repeats):
    repeats.rename(columns={"Customer ID": "Town"}).to_csv(file := tmp_path / "t.csv", index=False)
    assert parsets("import", file, "--name", "Towns", "--cluster", "Town").status == 0
    asked = "measure", "Towns", "--outcome", "Returned=Yes"
    assert parsets(*asked).rows[1][2] == "400"
    assert parsets(*asked, "--cluster", "none").rows[1][2] == ""


def test_values_are_counted_in_parts_where_memory_is_short(load, repeats):
    query = load(repeats.assign(Spend=repeats.index % 17))
    outcome = written_outcome(query, "sum(Spend)/distinct(Customer ID)")
    whole = asking.measure(query, outcome, "Ordered", None).table.rows
    short_engine = copy(query.engine)
    short_engine.memory_bytes = 200_000
    scans = short_engine.scans
    in_parts = asking.measure(
        replace(query, engine=short_engine), outcome, "Ordered", None
    ).table.rows
    assert [row[1:] for row in in_parts] == [pytest.approx(row[1:]) for row in whole]
    assert short_engine.scans > scans + 8


def test_hash_that_is_stored_gives_the_folds_of_one_that_is_worked_out(load, repeats, monkeypatch):
    as_text = {"edits": [{"column": "Customer ID", "kind": "text"}]}
    frame = repeats.assign(**{"Customer ID": repeats["Customer ID"].mask(repeats.index % 9 == 0)})
    queries = [load(frame, **as_text)]
    assert "_hash" not in queries[0].clusters.fold.text
    monkeypatch.setattr("dashboard.ingest.stored_hashes.MIN_ROWS", 0)
    queries.append(load(frame, **as_text))
    assert "_hash" in queries[1].clusters.fold.text
    old, new = (
        asking.measure(q, written_outcome(q, "Returned=Yes"), "Plan", None) for q in queries
    )
    assert old.table.rows == new.table.rows and grid(queries[0]) == grid(queries[1])
