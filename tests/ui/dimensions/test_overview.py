"""The cards of the Dimensions tab."""

from tests.support.elements import as_shown


def first_row(screen, table):
    return screen.all(f"{table} tbody tr")[0].cells


def test_cloud_list_matrix_and_signs(screen):
    screen.open("mushrooms", axes=("Edibility",), colour="Edibility", tab="dimensions")
    assert first_row(screen, "#dimension-list") == ["Gill colour", "2.75", "9", "0.0%"]
    screen.click("Dimension", within="#dimension-list")
    assert first_row(screen, "#dimension-list")[0] == "Bruises"
    screen.click("Habitat", within="#cloud")
    assert screen.texts("#axis-list .name") == ["Edibility", "Habitat"]
    screen.select("Measure", "Combined variety (joint entropy)")
    assert first_row(screen, "#strongest") == ["Cap colour and Gill colour", "4.962"]
    matrix = screen.figure("matrix")["layout"]["meta"]
    screen.act({"do": matrix["gesture"], "first": matrix["names"][5], "second": matrix["names"][0]})
    scatter = screen.figure("scatter")["layout"]
    titles = [as_shown(scatter[axis]["title"]["text"]) for axis in ("xaxis", "yaxis")]
    assert titles == ["Odour", "Edibility"]
    sign_counts = {
        tile.one("h3").text.rpartition(" ")[0]: len(tile.all("tbody tr"))
        for tile in screen.one("#signs").children
    }
    assert sign_counts == {
        "All Edible": 9,
        "Mostly Edible": 51,
        "All Poisonous": 25,
        "Mostly Poisonous": 13,
    }
    screen.click("Odour: Foul")
    assert screen.text("#selection-panel .count") == "1,584 rows, 28.1% of all"
