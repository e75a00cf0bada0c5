"""The figures are from the survey literature, statsmodels and R's survey package."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from dashboard.analysis.tables.table import BannerTable, cells_table
from dashboard.model.sums import Sums
from dashboard.model.view import Condition, Segment
from dashboard.stats.inference import Contrast, Estimate

BANDS = ["Under 25", "25-34", "35-49", "50+"]
WEIGHTS = {1: (0.978829, 1.392182, 2.028568, 4.426566), 2: (0.475393, 0.676149, 0.985226, 2.149875)}


def cells(query, rows, columns=(), **more):
    wanted = {"rows": rows, "columns": columns, **more}
    table = cells_table(BannerTable(query.but(tables=wanted, base="answered")))
    return pd.DataFrame(table.rows, columns=table.header).set_index("answer")


def estimate(values, weights, rate):
    weights, values = weights[values.notna()], values.dropna().astype(float)
    terms = [weights, weights**2, weights * values, weights * values**2]
    terms += [weights**2 * values, weights**2 * values**2]
    return Estimate(Sums(np.array([term.sum() for term in terms]), "rate" if rate else "mean"))


@pytest.fixture(scope="module")
def bfi(shared):
    frame = pd.read_csv(shared / "tables/bfi.csv")[["A2", "N1", "N2", "gender", "age"]]
    band = np.digitize(frame["age"], [25, 35, 50])
    frame["w"] = [WEIGHTS[gender][i] for gender, i in zip(frame["gender"], band, strict=True)]
    return frame.assign(band=np.array(BANDS)[band])


def test_bfi_by_gender_and_age(bfi, load):
    query = load(bfi)
    plain = cells(query, ["A2"], ["gender", "band"])
    top = plain.loc["Top 2"]
    assert [*top["column"]] == ["Total", "1", "2", *BANDS] and "".join(top["letter"]) == "ABCDEF"
    assert [*top["base"]] == [2773, 908, 1865, 1266, 774, 537, 196]
    shares = [68.3736, 57.7093, 73.5657, 64.3760, 69.6382, 71.6946, 80.1020]
    assert [*100 * top["value"]] == pytest.approx(shares, abs=1e-4)
    means = [4.8024, 4.4967, 4.9512, 4.6730, 4.8708, 4.8957, 5.1122]
    assert [*plain.loc["Mean", "value"]] == pytest.approx(means, abs=1e-4)

    query = query.but(measure={"column": "w", "kind": "survey"})
    weighted = cells(query, ["A2"], ["gender", "band"])
    top = weighted.loc["Top 2"]
    cases = [1868.77, 684.75, 1400.71, 1114.78, 681.33, 472.90, 172.66]
    assert [*top["effective_base"]] == pytest.approx(cases, abs=0.01)
    shares = [67.8226, 59.0605, 76.1826, 62.4880, 65.8840, 68.8897, 76.9386]
    assert [*100 * top["value"]] == pytest.approx(shares, abs=1e-4)
    assert [*top["higher_than"]] == ["", "", "A", "", "", "C", "CD"]
    means = [4.7880, 4.5470, 5.0180, 4.6127, 4.7703, 4.8143, 5.0404]
    assert [*weighted.loc["Mean", "value"]] == pytest.approx(means, abs=1e-4)
    alone = cells(query, ["A2"], ["gender", "band"], corrected=False)
    assert alone.loc["Top 2", "higher_than"].iloc[-1] == "CDE"


def test_bfi_test_statistics(bfi):
    top, ones = (bfi["A2"] >= 5).where(bfi["A2"].notna()), pd.Series(1.0, bfi.index)
    men, women, n1, n2 = bfi["gender"] == 1, bfi["gender"] == 2, bfi["N1"] >= 5, bfi["N2"] >= 5
    c, d, e, f = (bfi["band"] == band for band in BANDS)

    def score(*groups, values=top, weights=ones):
        a, b, *both = (estimate(values[g], weights[g], values is top) for g in groups)
        return float(Contrast(a, b, *both).statistic)

    found = [score(men, women), score(e, f), score(n1, n2, n1 & n2), score(n1, n2)]
    found += [score(*pair, weights=bfi["w"]) for pair in ((men, women), (c, d), (e, f))]
    found.append(score(men, women, values=bfi["A2"], weights=bfi["w"]))
    expected = [-8.4264, -2.2952, -0.5449, -0.3308, -7.8602, -1.4553, -2.0261, -8.6343]
    assert found == pytest.approx(expected, abs=1e-4)


def test_net_promoter_score(load):
    scores = [10] * 9 + [9] * 6 + [8] * 7 + [7] * 6 + [6] * 5 + [0, 2, 3]
    found = cells(
        load(pd.DataFrame({"Would you recommend us?": scores})), ["Would you recommend us?"]
    )
    assert [*found.loc["NPS", ["value", "low", "high"]]] == pytest.approx(
        [700 / 36, -6.28, 42.18], abs=0.005
    )
    assert [*36 * found.loc[["Promoters", "Passives", "Detractors"], "value"]] == pytest.approx(
        [15, 13, 8]
    )


def test_star_wars(parsets, shared):
    result = parsets("table", shared / "wild/surveymonkey-starwars.csv", "--columns", "Gender")
    found = {(r["answer"], r["column"]): r for r in csv.DictReader(io.StringIO(result.out))}
    han = [found["Han", column] for column in ("Female", "Male")]
    assert [(round(100 * float(r["value"]), 1), r["higher_than"]) for r in han] == [
        (30.7, ""),
        (47.3, "A"),
    ]
    seen = found["Star Wars: Episode I  The Phantom Menace", "Total"]
    assert float(seen["value"]) * float(seen["base"]) == pytest.approx(673)
    assert seen["question"].endswith("select all that apply.")


def test_raked_schools(parsets, shared, tmp_path):
    targets = "column,value,target\nstype,E,4421\nstype,H,755\nstype,M,1018\n"
    (tmp_path / "t.csv").write_text(targets + "sch.wide,No,1072\nsch.wide,Yes,5122\n")
    file, weight = (
        shared / "tables/schools-sample.csv",
        ("--weight", "pw", "--targets", tmp_path / "t.csv"),
    )
    mean = parsets("table", file, *weight, "--rows", "api00").rows[-1]
    assert (mean[1], float(mean[7])) == ("Mean", pytest.approx(641.23, abs=0.005))
    assert parsets("import", file, "--name", "Schools", *weight).status == 0
    rows = parsets("crosstab", "Schools", "--by", "stype", "--sum", "enroll").rows[1:]
    assert [float(row[1]) for row in rows] == pytest.approx([4421, 755, 1018])
    assert sum(float(row[2]) for row in rows) == pytest.approx(3_647_280, abs=1)


def test_overlap_is_what_gives_these_segments_a_letter(load):
    """On 900 rows in both and 50 in each alone, z is 2.8, and 0.64 for separate groups."""
    groups = [("y", "y", "y")] * 450 + [("y", "y", "n")] * 450
    groups += [("y", "n", "y")] * 32 + [("y", "n", "n")] * 18
    groups += [("n", "y", "y")] * 18 + [("n", "y", "n")] * 32
    query = load(pd.DataFrame(groups, columns=["a", "b", "q"]))
    segments = [Segment(rule=(Condition(dimension=name, keys=("y",)),)) for name in "ab"]
    assert [*cells(query.but(segments=segments), ["q"]).loc["y", "higher_than"]] == ["", "B", ""]
