import pytest

from benchmarks.client import SLOW_PANELS, Client
from dashboard.analysis import targets
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.relations import relations
from dashboard.analysis.tables.table import BannerTable
from dashboard.analysis.weight_shifts import largest_shifts
from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Rate, View, links
from tests.support.reading import counts
from tests.support.servers import serving
from tests.support.storing import add

TABLE = "sex,job\n" + "f,nurse\n" * 30 + "m,pilot\n" * 10
HALVES = "sex,f,50\nsex,m,50\n"


@pytest.fixture(scope="module")
def raked(load):
    query = load(TABLE)

    def to(text, **more):
        raking = targets.with_targets(query, targets.pasted(query, text)).but(**more)
        return query.but(raking=raking, measure=raking.measure)

    return to


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HALVES, 20),
        ("f\t25,5%\nm\t74,5%", 10.2),
        ("Target;Column;Value\n0.333;Sex;f\n0.666;;m", 40 / 3),
        ("sex\tf\t1,200\nsex\tm\t800", 1200),
        ("sex,f,0\nsex,m,1", 0),
        ("sex;f;1.050\nsex;m;950\nsex;Total;2.000", 1050),
        ("sex;f;48,125\nsex;m;51,875", 19.25),
    ],
)
def test_shares_keep_the_sum_and_counts_set_it(raked, text, expected):
    assert counts(raked(text), "job")["nurse"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("sex,f,100", {}, "“sex” has rows without a target: m"),
        ("sex,f,0.5\nsex,m,0.4", {}, "“sex” add up to 90%"),
        ("sex,f,50%\nsex,m,40%", {}, "“sex” add up to 90%"),
        (HALVES + "sex,f,1", {}, "“sex: f” has more than one"),
        (HALVES + "sex,x,1", {}, "no category “x”"),
        (HALVES + "sex,(missing),1", {}, r"No row has “sex: \(missing\)”"),
        (HALVES + "job,nurse,80\njob,pilot,20", {}, "“sex” and “job” can't all be met"),
        ("sex,f,500\nsex,m,500\njob,nurse,600\njob,pilot,600", {}, "add up differently"),
        (HALVES, {"cap": 1.5}, "Raise the cap of 1.5"),
        ("sex,f,-1", {}, "“-1” is no target"),
    ],
)
def test_targets_that_cannot_hold_are_named(raked, text, more, message):
    with pytest.raises(UserError, match=message):
        raked(text, **more).check()


def test_frequency_table_is_raked_as_its_cases_would_be(load):
    found = []
    for query in (load(TABLE), load("sex,job,n\nf,nurse,30\nm,pilot,10\n", weight="n")):
        query = query.but(measure=query.schema.weight, tables={"rows": ["job"]})
        raking = targets.with_targets(query, targets.pasted(query, HALVES)).but(cap=2.5)
        query = query.but(raking=raking, measure=raking.measure)
        measurement = Measurement(
            query, Rate(condition=Condition(dimension="job", keys=("nurse",)))
        )
        cases = (
            BannerTable(query).estimate.kish_n[0, 0],
            measurement.overall.kish_n,
            relations(query).measures.effective_n,
        )
        found.append([*map(float, cases), query.raked().cases, query.raked().highest])
    assert found == [pytest.approx([30, 30, 30, 30, 2])] * 2


def test_weight_holds_on_every_tab_until_new_data_cannot_meet_it(settings):
    id = add(workspace := Workspace(settings), "Staff", TABLE + "m,nurse\n" * 10)
    with serving(workspace) as address:
        client = Client(address, link=links.encode(View(dataset=id, axes=("sex", "job"))))
        client.act("paste_targets", text="sex,f,300\nsex,m,700")
        for tab, panels in SLOW_PANELS.items():
            answer = client.edit(
                {"do": "open_tab", "tab": tab}, panels=("status", "targets", *panels)
            )
            assert answer.problems == []
            assert answer.updates["row-count"]["children"].endswith("1,000 (weighted)")
        assert counts(workspace.linked(client.link), "job") == pytest.approx(
            {"nurse": 650, "pilot": 350}
        )
        add(workspace, "Staff", "sex,job\nf,nurse\nf,pilot\n", replaces=id)
        refused = client.http.get(f"{address}download/questions.xlsx?v={client.link}")
        answer = client.edit(panels=("status", "targets"))
    assert refused.status_code == 409 and "No row has “sex: m”" in " ".join(answer.problems)
    view = links.decode(client.link)
    assert view.measure is None and len(view.raking.targets) == 2


def test_what_the_weight_changes_most(load):
    rows = ["f,nurse,a"] * 24 + ["f,pilot,b"] * 6 + ["m,pilot,a"] * 8 + ["m,pilot,b"] * 2
    query = load("sex,job,team\n" + "\n".join(rows))
    raking = targets.with_targets(query, targets.pasted(query, HALVES))
    [shift] = largest_shifts(query.but(raking=raking, measure=raking.measure))
    assert (shift.dimension, shift.label) == ("job", "pilot")
    assert (shift.before, shift.after) == pytest.approx((16 / 40, (6 / 30 + 1) / 2))
