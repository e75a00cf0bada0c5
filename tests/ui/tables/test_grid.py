"""The grid of the Tables tab."""


def test_cells_follow_the_targets(screen):
    screen.open("titanic", tab="tables", axes=("Class", "Survived"), colour="Class")
    screen.click("Weight to targets…")
    screen.fill("Targets to paste", "Female\t50\nMale\t50")
    screen.click("Use the pasted targets")
    assert "0.64 to 2.34 times the average" in screen.text("#targets-body")
    screen.click("Close", "modal")
    rows = screen.one("#table aggrid").props["rowData"]
    [survivors] = (row for row in rows if row["label"] == "Yes")
    assert survivors["texts"][0] == f"{(344 / 470 + 367 / 1731) / 2:.1%}"
