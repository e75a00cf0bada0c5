"""From a file, through its preview and corrections, to a dataset."""

import struct

import pandas as pd
import pyreadstat
import pytest

# Each reading of an upload starts a process.
pytestmark = pytest.mark.slow


def chosen(select):
    """The text of the option that a select shows."""
    [label] = (o["label"] for o in select.props["options"] if o["value"] == select.props["value"])
    return label


def test_preview_shows_the_roles_and_a_replacement_remembers_their_corrections(screen, tmp_path):
    def roles():
        return [chosen(select) for select in screen.all(".sheet select")]

    report = "Fees\n\nTown,Plan,Fee\nGraz,A,{}\nLinz,B,52\nTest,A,1\nTotal,,{}\n"
    report += "\nDay,Calls\nMon,4\nTue,5\n"
    (file := tmp_path / "fees.csv").write_text(report.format(31, 84))
    screen.open().click("Add data")
    screen.upload("Drop a file", file)
    assert roles() == ["Title", "Header", "Data", "Data", "Data", "Total"]
    assert screen.texts(".sheet .left-out th") == ["1", "7", "9", "10", "11"]
    screen.click("Read table 2", within="#doubts")
    assert screen.text("#preview-shape") == "2 rows and 2 columns"
    screen.click("Read this table")
    screen.tick("Count row 6")
    assert (roles()[4], screen.text("#preview-shape")) == ("Left out", "2 rows and 3 columns")
    screen.click("Add and explore")
    file.write_text("Draft\n" + report.format("31.5", 84.5).replace(",", ";"))
    for name in ("About this dataset", "Replace with a newer file…"):
        screen.click(name)
    screen.upload("Drop a file", file)
    assert roles() == ["Title", "Title", "Header", "Data", "Data", "Left out", "Total"]
    assert "the separator: semicolon, in place of comma" in screen.text("#doubts")
    screen.select("Role of row 7", "Data")
    screen.click("Replace the data")
    assert screen.text("#row-count") == "3 of 3 rows"


def test_replacement_asks_which_row_a_correction_means(screen, tmp_path):
    rows = "Region,Item,Amount\nNorth,Desk,120\nSouth,Lamp,47\n"
    (file := tmp_path / "sales.csv").write_text(rows + "South,TEST ITEM,110\n")
    screen.open().click("Add data")
    screen.upload("Drop a file", file)
    screen.tick("Count row 4")
    screen.click("Add and explore")
    file.write_text(rows + "South,TEST ITEM,5\nNorth,Lamp,9\nSouth,TEST ITEM,6\n")
    for name in ("About this dataset", "Replace with a newer file…"):
        screen.click(name)
    screen.upload("Drop a file", file)
    assert "2 rows like it (lines 4 and 6)" in screen.text("#doubts")
    screen.click("All of them", within="#doubts")
    screen.click("Replace the data")
    assert screen.text("#row-count") == "3 of 3 rows"


def test_weight_that_a_file_declares_is_shown_and_can_be_turned_off(screen, tmp_path):
    path, frame = tmp_path / "survey.sav", pd.DataFrame({"age": [30, 40], "k": [0.5, 1.5]})
    pyreadstat.write_sav(frame, str(path))
    content = bytearray(path.read_bytes())
    # The header's number of the weighting variable.
    struct.pack_into("<i", content, 76, 2)
    path.write_bytes(content)
    screen.open().click("Add data")
    screen.upload("Drop a file", path)
    assert screen.control("Weight").props["value"] == "k"
    screen.select("Weight", "None")
    assert chosen(screen.control("Weight")) == "None"
    assert "rows are weighted" not in screen.text("modalbody")
