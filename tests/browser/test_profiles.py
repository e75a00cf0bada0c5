import json
import re

import pandas as pd
import pytest

from tests.support.race_car import RUNS, axes, spot

pytestmark = pytest.mark.slow


@pytest.fixture
def racer(user):
    return user.open("race-car", axes=("Tyres",), colour="Tyres", tab="profiles")


def collapse_button(user, name):
    return user.page.get_by_role("button", name=f"Collapse {name}", exact=True).first


def test_expand_brush_drag_invert_and_collapse(racer):
    opening = list(axes(racer))
    assert opening[-4:] == ["Lap time", "Speed", "Handling", "Grip"]
    racer.click("Expand Handling")
    racer.click("Expand Handling/C2")
    segments = [f"Handling/C2/{segment}" for segment in ("Entry", "Mid", "Exit")]
    assert list(axes(racer))[8:13] == ["Handling/C1", *segments, "Handling/C3"]

    racer.drag(spot(racer, segments[1], -1), spot(racer, segments[1], 0))
    low, high = map(float, re.search(r"is (\S+) to <(\S+)", racer.text("#chips")).groups())
    assert (low, high) == pytest.approx((-1, 0), abs=0.03)
    kept = RUNS[segments[1]].between(low, high, inclusive="left").sum()
    assert racer.text("#row-count") == f"{kept} of 600 rows"

    x, y = spot(racer, "Front wing")
    racer.drag(spot(racer, segments[2]), (x - 12, y))
    assert next(iter(axes(racer))) == segments[2]
    for name in segments[:2]:
        racer.click(f"Invert {name}")
    collapse_button(racer, "Handling/C2").hover()
    assert racer.page.locator(".profile-overlay .glow").count() == 3
    collapse_button(racer, "Handling").hover()
    assert racer.page.locator(".profile-overlay .glow").count() == 23

    expanded = axes(racer)
    collapse_button(racer, "Handling/C2").click()
    racer.wait()
    upper, lower = axes(racer)["Handling/C2"]["ends"]
    assert (upper, lower) == (RUNS[segments].min().min(), RUNS[segments].max().max())
    racer.click("Undo")
    racer.go(racer.page.url)
    assert axes(racer) == expanded
    collapse_button(racer, "Handling").click()
    racer.wait()
    assert list(axes(racer)) == opening


def test_brush_narrows_other_tabs_and_theirs_narrow_this_one(racer):
    racer.drag(
        spot(racer, "Lap time", 97.0), spot(racer, "Lap time", RUNS["Lap time"].min() - 0.03)
    )
    limit = float(racer.text("#chips").split()[-1])
    best = RUNS[RUNS["Lap time"] < limit]
    racer.click("Expand Speed")
    corner = RUNS.filter(like="Speed/C14/").mean(axis=1)
    gain = corner[best.index].mean() - corner.drop(best.index).mean()
    assert f"others in Speed/C14 (+{gain:.2f})" in racer.text("#means-finding")
    racer.select("Axis", "Speed/C14")
    racer.click("Zoom in")
    assert axes(racer)["Speed/C14"]["ends"][1] == pytest.approx(corner[best.index].min())
    assert "Lap time is under" in racer.export("Chart as a drawing").path().read_text()
    racer.click("Use in Explore")
    assert list(racer.chart) == ["Tyres", "Speed/C14"]
    assert racer.text("#row-count") == f"{len(best)} of 600 rows"
    racer.filter("Front wing", "25 or more")
    racer.click("Profiles")
    rows = [
        row for group in racer.figure("profiles", "layout.meta.groups") for row in group["rows"]
    ]
    assert sorted(rows) == best.index[best["Front wing"] >= 25].tolist()


def test_rows_are_compared_with_a_reference(racer):
    slowest = RUNS["Lap time"].idxmax()
    (x, y), (x2, y2) = (spot(racer, n, RUNS[n][slowest]) for n in ("Lap time", "Ride height"))
    point = x + (x2 - x) * 0.15, y + (y2 - y) * 0.15
    run = int(racer.hover(*point)[0].removeprefix("Run ")) - 1
    assert RUNS["Lap time"][run] > RUNS["Lap time"].quantile(0.97)
    racer.page.mouse.click(*point)
    racer.wait()
    racer.type("Row number", "1")
    reference, other = RUNS["Lap time"][run], RUNS["Lap time"][0]
    cells = racer.texts("#means tr:has(th:has-text('Lap time')) td")[-2:]
    assert cells == [f"{reference:.3f}", f"{other:.3f} (−{reference - other:.3f})"]
    racer.click("Make Run 1 the reference")
    assert racer.texts("#means thead th")[-2] == "Run 1 (reference)"


def test_groups_are_made_saved_and_loaded(racer, tmp_path):
    racer.click("Members of Grip by Entry/Mid/Exit")
    x, y = spot(racer, "Rear wing", 30)
    racer.page.get_by_role("button", name="Show Grip Mid").hover()
    racer.drag(None, (x - 30, y))
    assert list(axes(racer))[:3] == ["Front wing", "Grip Mid", "Rear wing"]

    racer.click("Groups of columns")
    racer.choose("group-members", "Front wing", "Rear wing")
    racer.type("New group's name", "Both")
    racer.click("Sum")
    racer.type("Group's name", "Wings")
    total = RUNS["Front wing"] + RUNS["Rear wing"]
    assert axes(racer)["Wings"]["ends"] == pytest.approx([total.max(), total.min()])
    with racer.page.expect_download() as download:
        racer.click("Save to a file")
    wings = json.loads(download.value.path().read_text())["groups"][-1]
    assert wings == {"name": "Wings", "members": ["Front wing", "Rear wing"], "aggregate": "sum"}
    racer.click("Ungroup")
    assert "Wings" not in axes(racer)

    for members in (["Wings"], wings["members"]):
        (tmp_path / "groups.json").write_text(
            json.dumps({"groups": [wings | {"members": members}]})
        )
        with racer.page.expect_file_chooser() as chooser:
            racer.click("Load a file…")
        chooser.value.set_files(tmp_path / "groups.json")
        said = "can't be inside itself" if members == ["Wings"] else "Loaded 1 group"
        racer.page.get_by_text(said).wait_for()
    racer.wait()
    assert next(iter(axes(racer))) == "Wings"


def test_sum_of_a_year_is_the_sum_of_its_months_and_reaches_the_exports(user, stored):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    rows = "".join(f"\n{n}," + ",".join(str(n * m) for m in range(1, 13)) for n in (1, 2, 3))
    user.open(stored(f"Staff,{months}{rows}"), tab="profiles")
    user.click("mean of 4")
    user.click("Sum")
    assert axes(user)["Jan–Dec"]["ends"] == [234, 78]
    assert pd.read_csv(user.export("Records (CSV)").path())["Jan–Dec"].tolist() == [78, 156, 234]
    means = pd.read_excel(user.export("Tables for Excel").path(), engine="openpyxl")
    assert means.iloc[1].tolist() == ["Jan–Dec", "sum of 4", 156]
    user.select("Axis", "Jan–Dec")
    user.type("From", "100")
    user.click("Expand Jan–Dec")
    assert "0 rows in place of 2. Options can keep the same rows" in user.text("#notices")
