from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dashboard.analysis.counts import crosstab
from dashboard.analysis.relations import relations
from dashboard.model.view import Condition
from dashboard.stats.deviation import Deviation
from tests.support.reading import labels

MATRICES = (
    *("mutual_information", "joint_entropy", "normalised_information", "theils_u"),
    *("cramers_v", "cramers_v_uncorrected", "goodman_kruskal_lambda", "information_beyond_chance"),
)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Sex", (0.142391, 0.156879, 0.455605, 0.306610)),
        ("Class", (0.059288, 0.065320, 0.294120, 0.113924)),
        ("Age", (0.006411, 0.007063, 0.097575, 0.007032)),
    ],
)
def test_titanic_against_survival(sample, name, expected):
    m = relations(sample("titanic").unfolded(), ["Survived", name]).measures
    matrices = (m.mutual_information, m.theils_u, m.cramers_v_uncorrected, m.goodman_kruskal_lambda)
    assert [matrix[0, 1] for matrix in matrices] == pytest.approx(expected, abs=1e-6)


def test_titanic_class_deviations_among_men(sample):
    table = crosstab(sample("titanic"), ["Sex", "Class"])
    men = table.table("Sex", "Class")[labels(table.dimension("Sex")).index("Male")]
    found = Deviation(men, table.margin("Class")).difference
    assert found[:4] == pytest.approx([-0.0437, -0.0261, -0.0261, 0.0959], abs=5e-5)


@pytest.mark.parametrize(
    ("table", "entropy", "rich", "joint", "first", "neighbours"),
    [
        ("mushroom", ("gill-color", 3.030433), 14, 4.993981, ("odor", 0.906075), 5.246418),
        ("mushrooms", ("Gill colour", 2.753397), 14, 4.961857, ("Odour", 0.859670), 4.965699),
        ("votes", ("water-project", 1.390572), 16, 2.688424, ("physician-fee", 0.740033), 3.720525),
    ],
)
def test_entropy_papers_tables(paper_table, table, entropy, rich, joint, first, neighbours):
    found = relations(paper_table(table).unfolded())
    m, names = found.measures, found.names
    information = m.mutual_information
    assert names[m.entropies.argmax()].startswith(entropy[0])
    assert names[1 + information[0, 1:].argmax()].startswith(first[0])
    assert (m.entropies >= 1).sum() == rich
    chain = sum(information[pair] for pair in pairwise(range(len(names))))
    figures = [m.entropies.max(), m.joint_entropy.max(), information[0, 1:].max(), chain]
    assert figures == pytest.approx([entropy[1], joint, first[1], neighbours], abs=1e-6)


def test_contract_leads_for_churn_and_the_identifier_stays_out(load, shared):
    found = relations(load(shared / "tables/telco-churn.csv"))
    row = found.measures.mutual_information[found.names.index("Churn")]
    ranking = [(found.names[i], round(row[i], 3)) for i in np.argsort(-row)[1:4]]
    assert ranking == [("Contract", 0.142), ("OnlineSecurity", 0.093), ("TechSupport", 0.091)]
    assert "customerID" not in found.names


def test_measures_agree_with_scipy(load):
    generator = np.random.default_rng(3)
    base = generator.integers(0, 4, 400)
    frame = pd.DataFrame({f"c{k}": (base + generator.integers(0, k, 400)) % 7 for k in (2, 3, 6)})
    m = relations(load(frame).unfolded()).measures
    for a, b in combinations(range(3), 2):
        table = pd.crosstab(frame.iloc[:, a], frame.iloc[:, b]).to_numpy()
        h_a, h_b, h = (
            stats.entropy(x, base=2) for x in (table.sum(1), table.sum(0), table.ravel())
        )
        (r, k), n = table.shape, table.sum()
        phi = stats.chi2_contingency(table, correction=False).statistic / n
        shrunk = min(size - (size - 1) ** 2 / (n - 1) for size in (r, k))
        corrected = np.sqrt(max(0, phi - (r - 1) * (k - 1) / (n - 1)) / (shrunk - 1))
        assert m.joint_entropy[a, b] == pytest.approx(h)
        assert m.normalised_information[a, b] == pytest.approx(2 * (h_a + h_b - h) / (h_a + h_b))
        assert m.cramers_v_uncorrected[a, b] == pytest.approx(stats.contingency.association(table))
        assert m.cramers_v[a, b] == pytest.approx(corrected)


@pytest.mark.parametrize("kept", [(), ("x",), ("x", "y")])
def test_constant_columns_and_no_rows_give_zero(load, kept):
    query = load("a,same\nx,k\ny,k\ny,k\n").within((Condition(dimension="a", keys=kept),))
    m = relations(query.unfolded()).measures
    assert all(np.isfinite(getattr(m, name)).all() for name in MATRICES)
    assert m.mutual_information[0, 1] == m.cramers_v[0, 1] == m.goodman_kruskal_lambda[1, 0] == 0


def test_independent_dimensions_show_no_rounding_error(load):
    rows = [
        (a, b, u * v)
        for a, u in zip("abc", (0.7, 0.2, 0.1), strict=True)
        for b, v in zip("xy", (0.9, 0.3), strict=True)
    ]
    query = load(pd.DataFrame(rows, columns=["A", "B", "W"]))
    measures = relations(query.but(measure={"column": "W", "kind": "survey"})).measures
    for name in ("mutual_information", "cramers_v_uncorrected", "goodman_kruskal_lambda"):
        assert getattr(measures, name)[0, 1] == 0
