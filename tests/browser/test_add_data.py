from xml.etree import ElementTree

import openpyxl
import pytest

from dashboard.model.view import Condition

pytestmark = pytest.mark.slow


def messy_workbook(path):
    book = openpyxl.Workbook()
    book.active.title = "Targets"
    for row in (["Region", "Target"], ["North", 5], ["South", 6]):
        book.active.append(row)
    sheet = book.create_sheet("Orders")
    rows = [
        ["Orders by region"],
        [],
        ["Region", "Plan", None, "Freq", "Spend", "Internal"],
        ["North", 1, None, 3, "1.200,50 €", "a"],
        ["north ", 2, None, 1, "80,00 €", "b"],
        ["South", 1, None, 4, "n/a", "c"],
        ["North", 2, None, 2, "5,00 €", "d"],
        ["Total", None, None, 10, None, None],
    ]
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


def test_messy_workbook_is_corrected_added_and_explored(user, site, tmp_path):
    (tmp_path / "codes.csv").write_text("Plan,1,Basic\nPlan,2,Plus\n")
    user.open().click("Add data")
    user.upload("Drop a file", messy_workbook(tmp_path / "Q1 orders.xlsx"))
    user.select("Sheet", "Orders")
    assert user.text("#preview-shape") == "4 rows and 5 columns"
    for said in ("above the table", "a totals line (row 8)", "“north” with “North”", "1200.5"):
        assert said in user.text(".notes")
    user.type("Name of Region", "Area")
    user.page.get_by_label("Keep Internal").uncheck()
    user.wait()
    user.upload("Labels from a codebook", tmp_path / "codes.csv")
    user.click("Rename 2 labels", within="table.columns tbody tr:first-child")
    user.type("New label for South", "Coast")
    user.click("Weight the rows by “Freq”")
    user.click("Add and explore")
    assert user.text("#row-count") == "4 of 4 rows · 10 cases"
    assert (user.chart["Area"], user.chart["Plan"]) == (["North", "Coast"], ["Basic", "Plus"])
    user.filter("Plan", "Basic")
    assert user.text("#row-count") == "2 of 4 rows · 7 cases"
    assert user.text("#dataset") == "Q1 orders"
    assert not list(site[0].settings.data_dir.glob("uploads/*"))


def test_unreadable_file_is_refused_and_leaves_nothing(user, site, tmp_path):
    (tmp_path / "scan.csv").write_bytes(b"%PDF-1.7")
    user.open().click("Add data")
    user.upload("Drop a file", tmp_path / "scan.csv")
    assert "is a PDF document" in user.text(".refusal")
    assert user.page.get_by_role("button", name="Add and explore").is_disabled()
    user.page.keyboard.press("Escape")
    user.wait()
    assert not list(site[0].settings.data_dir.glob("uploads/*"))


def test_rename_replace_and_delete(user, visit, stored, tmp_path):
    old = (Condition(dimension="plan", keys=("old", "basic")),)
    user.open(
        stored("plan,town,age\nold,Graz,x\nbasic,Linz,y\n"),
        axes=("plan", "town", "age"),
        filters=old,
    )
    link = user.page.url
    user.click("About this dataset")
    user.type("Dataset's name", "Renamed")
    assert user.text("#dataset") == "Renamed"
    user.click("About this dataset")
    user.click("Replace with a newer file…")
    (tmp_path / "new.csv").write_text("plan,town\nbasic,Graz\nbasic,Linz\nnew,Wels\n")
    user.upload("Drop a file", tmp_path / "new.csv")
    user.click("Replace the data")
    colleague = visit()
    colleague.go(link)
    for each in (user, colleague):
        assert each.text("#row-count") == "2 of 3 rows"
        assert "no column “age”" in each.text("#notices")
        assert "no category “old”" in each.text("#notices")
    user.click("About this dataset")
    user.page.get_by_role("button", name="Delete…").dblclick(delay=150)
    user.wait()
    assert user.text("#dataset") == "Renamed"
    user.click("Delete")
    colleague.click("Tree")
    assert "may have been deleted" in colleague.text("#notices")
    user.choose("dataset", "Deleted and replaced…")
    user.page.locator("#removed-body li", has_text="Renamed").get_by_text(
        "Bring back"
    ).first.click()
    user.wait()
    user.go(link)
    assert user.text("#row-count") == "2 of 3 rows"


def test_odd_names_and_control_characters_stay_as_typed(user, stored):
    user.open(stored("__proto__,k\n" + "a\x01b,x\n" + "plain,y\n" * 30), axes=("__proto__", "k"))
    user.choose("colour", "__proto_\u2060_")
    assert user.text("#legend strong") == "__proto__"
    picture = ElementTree.parse(user.export("Chart as a drawing").path())
    assert "a␁b" in "".join(picture.getroot().itertext())
    user.click("Records")
    user.page.get_by_role("gridcell", name="plain").first.wait_for()
    assert user.texts("#records .ag-header-cell-text")[-2:] == ["__proto__", "k"]
