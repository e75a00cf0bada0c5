"""RDF Data Cubes: the published ones, and small ones of our own."""

import sys
import zipfile

import pyoxigraph
import pytest

import dashboard
from dashboard.analysis.opening import opening_view
from dashboard.ingest.columns.names import adds_by_name
from dashboard.model.errors import UserError
from dashboard.model.profiles.suggested_rollups import proposed

PREFIXES = """# A made-up cube
@prefix qb: <http://purl.org/linked-data/cube#> . @prefix : <http://example.org/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix att: <http://purl.org/linked-data/sdmx/2009/attribute#> .
"""
STRUCTURE = """
:herds qb:structure [ qb:component [ qb:dimension :area; qb:order 2 ], [ qb:dimension :year;
    qb:order 1 ], [ qb:measure :goats ], [ qb:measure :age ], [ qb:attribute att:unitMeasure ] ] .
:area rdfs:label "Gebiet"@de, "Area"@en . :goats rdfs:label "Goats" . :age rdfs:label "Mean age" .
"""
CODES = """
:land skos:narrower :hills, :coast . :tor skos:broader :hills . :fell skos:broader :hills .
:bay skos:broader :coast; skos:prefLabel "Newport" .
:cove skos:broader :coast; rdfs:label "Newport" .
"""
HERDS = {"tor": 1, "fell": 2, "bay": 4, "cove": 8, "hills": 3, "coast": 12, "land": 15}
OBSERVATIONS = "".join(
    f":o{area}{year} qb:dataSet :herds; :area :{area}; :year {year}; "
    f":goats {goats * times}; :age 4.5 .\n"
    for year, times in ((2024, 1), (2025, 10))
    for area, goats in HERDS.items()
)
CUBE = PREFIXES + STRUCTURE + CODES + OBSERVATIONS


@pytest.fixture
def cube(tmp_path):
    def read(text=CUBE, **options):
        (file := tmp_path / "cube.txt").write_text(text)
        return dashboard.load(file, **options)

    return read


def test_life_expectancy(shared):
    table = dashboard.load(shared / "cubes/life-expectancy.ttl").records()
    assert len(table) == 24 and table["reference period"].nunique() == 3
    assert table["life expectancy"].sum() == pytest.approx(1898.5)
    assert table["life expectancy"][table["sex"] == "Male"].sum() == pytest.approx(922.4)


def test_values_attached_above_reach_their_rows(shared):
    table = dashboard.load(shared / "cubes/abbrv-cube.ttl").records()
    assert table["measure 1"].sum() == 21
    last = ["x3", "y2", 6, "Value for attr1", "Value y2 for attr2", "Value for attr3"]
    assert table.iloc[-1].tolist() == [*last, "Value 6 for attr4"]


def test_measure_type_gives_a_column_each(shared):
    table = dashboard.load(shared / "cubes/mt-cube.ttl").records()
    assert (len(table), table["measure 1"].sum(), table["measure 2"].sum()) == (6, 21, 210)


def test_regional_trade_is_without_its_totals(shared):
    data = dashboard.load(shared / "cubes/regional-trade.ttl")
    assert data.records()[["gbp-total", "net-mass"]].sum().tolist() == [521_566, 434_017_325]
    assert any("Left out 4 figures for “Total”" in note for note in data.notes)


@pytest.mark.parametrize(
    ("name", "size"), [("regional-trade", "gbp-total"), ("life-expectancy", None)]
)
def test_only_an_amount_sizes_the_ribbons_unasked(store, parsets, shared, name, size):
    parsets("import", shared / f"cubes/{name}.ttl")
    measure = opening_view(store, store.catalogue.named(name)).measure
    assert (measure and measure.column) == size


def test_totals_of_every_level_are_left_out_and_namesakes_stay_apart(cube):
    data = cube()
    assert [*data.records()] == ["year", "Area", "Goats", "Mean age"]
    sums = data.crosstab("Area", sum="Goats").set_index("Area")["sum"].to_dict()
    assert sums == {"tor": 11, "fell": 22, "Newport (bay)": 44, "Newport (cove)": 88}
    assert "an average or a rate" in data.crosstab("Area", sum="Mean age").attrs["notes"][0]


def test_total_without_parts_beside_it_stays(cube):
    only = ":old qb:dataSet :herds; :area :land; :year 2020; :goats 7 ."
    assert cube(CUBE + only).crosstab("year", sum="Goats")["sum"].tolist() == [7, 15, 150]


def test_hierarchy_becomes_groups_and_once_spread_rolls_up(store, parsets, tmp_path):
    (file := tmp_path / "herds.ttl").write_text(CUBE)
    parsets("import", file)
    groups = opening_view(store, store.catalogue.named("herds")).settings_of("Area").groups
    assert {group.label: len(group.keys) for group in groups} == {"land": 4, "hills": 2, "coast": 2}
    parsets("import", file, "--one-row-per", "year", "--across", "Area", "--name", "wide")
    dataset = store.catalogue.named("wide")
    assert opening_view(store, dataset).tab == "profiles"
    rollups = {each.name: each for each in proposed(dataset.schema)}
    assert set(rollups["Goats - land"].members) == {"Goats - hills", "Goats - coast"}
    assert set(rollups["Goats - hills"].members) == {"Goats - tor", "Goats - fell"}
    assert rollups["Goats - hills"].aggregate == "sum"


def test_several_files_in_a_zip_as_turtle_and_triples(cube, tmp_path):
    parsed = pyoxigraph.parse(PREFIXES + OBSERVATIONS * 2, pyoxigraph.RdfFormat.TURTLE)
    with zipfile.ZipFile(file := tmp_path / "cube.zip", "w") as archive:
        archive.writestr(
            "a/data.nt", pyoxigraph.serialize(parsed, format=pyoxigraph.RdfFormat.N_TRIPLES)
        )
        archive.writestr("structure.ttl", PREFIXES + STRUCTURE)
        archive.writestr("codes.ttl", PREFIXES + CODES)
    assert dashboard.load(file).records().equals(cube().records())


def test_one_measure_in_two_units_is_never_one_column(cube):
    rows = "".join(
        f":{unit} qb:dataSet :herds; :area :tor; :year 2024; :goats {n}; att:unitMeasure :{unit} ."
        for unit, n in (("head", 30), ("kg", 900))
    )
    table = cube(PREFIXES + STRUCTURE + rows).records()
    assert table[["Goats (head)", "Goats (kg)"]].to_numpy().tolist() == [[30, 900]]


def test_other_cubes_in_the_file_can_be_chosen(cube):
    other = ":b qb:structure [ qb:component [ qb:measure :bees ] ] . :x qb:dataSet :b; :bees 5 ."
    assert "There is also “b”" in cube(CUBE + other).notes[0]
    assert cube(CUBE + other, sheet="b").records().to_dict("list") == {"bees": [5]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PREFIXES + CODES, "RDF, but no data cube"),
        (PREFIXES + STRUCTURE, "none of its observations"),
        (CUBE[:-12], "damaged or cut short, at line"),
        (CUBE + ":last qb:dataSet :herds; :year 2026 .", "cut short: .* has no “Area”"),
        (CUBE + ":herds qb:slice :lost .", "cut short: it names the slice"),
        ('<?xml version="1.0"?><rdf:RDF xmlns:rdf="x"></rdf:RDF>', "RDF/XML"),
    ],
)
def test_what_is_no_whole_cube_is_refused(cube, text, message):
    with pytest.raises(UserError, match=message):
        cube(text)


def test_missing_extra_is_named(cube, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyoxigraph", None)
    with pytest.raises(UserError, match=r"parsets-dashboard\[cube\]"):
        cube()


def small(*observations, more=""):
    """Each is a `year`, an `area`, and its `sales`."""
    parts = "[ qb:dimension :year ], [ qb:dimension :area ], [ qb:measure :sales ]"
    rows = (
        f"<#o{i}> qb:dataSet :d; :year {year}; :area {area}; :sales {sales} ."
        for i, (year, area, sales) in enumerate(observations)
    )
    return f"{PREFIXES}:d qb:structure :s . :s qb:component {parts} . {' '.join(rows)} {more}"


def test_files_of_a_zip_keep_their_own_addresses_and_an_unread_cube_is_named(tmp_path):
    with zipfile.ZipFile(file := tmp_path / "both.zip", "w") as archive:
        archive.writestr("a.ttl", small((2023, ":north", 1)))
        archive.writestr("b.ttl", small((2024, ":north", 2)))
    assert dashboard.load(file).records()["sales"].tolist() == [1, 2]
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("codes.csv", "a,b\nx,y\n")
    assert any("and not “a.ttl” and “b.ttl”" in note for note in dashboard.load(file).notes)


def test_two_values_are_refused_unless_they_are_translations(cube):
    with pytest.raises(UserError, match="several values for “sales”: “5” and “7”"):
        cube(small((2023, ":north", "5, 7")))
    for names in ('"Germany"@en, "Deutschland"@de', '"Deutschland"@de, "Germany"@en'):
        assert cube(small((2023, names, 5))).records()["area"].tolist() == ["Germany"]


def test_breakdowns_of_one_total_are_not_added_in_silence(cube):
    rows = [('"Total"', ":north", 4), ('"Total"', ":south", 6), (2023, ":Total", 3)]
    data = cube(small(*rows, (2024, ":Total", 7), ('"Total"', ":Total", 10)))
    assert any("counts it more than once" in note for note in data.notes)
    assert "counts it twice" in data.crosstab("area", sum="sales").attrs["notes"][0]


@pytest.mark.parametrize(
    ("rows", "more", "kept"),
    [
        ([(2023, ":north", '"NaN"'), (2023, ":Total", 9)], "", 9),
        ([(2023, ":Shell", 340), (2023, ":BP", 300), (2023, ":Total", 200)], "", 840),
        ([(":y", ":north", 9), (":q", ":north", 4), (":r", ":north", 5)],
         ':y rdfs:label "2023" . :q rdfs:label "2023-Q1" . :r rdfs:label "2023-Q2" .', 9),
        ([(2023, ":north", 4)],
         ":d qb:slice :all . :all :sales 99; qb:observation <#o0>, :gap . "
         ":gap qb:dataSet :d; :year 2024; :area :north .", 4),
    ],
)  # fmt: skip
def test_each_figure_counts_once(cube, rows, more, kept):
    assert cube(small(*rows, more=more)).records()["sales"].sum() == kept


def test_unit_of_a_measure_comes_before_that_of_the_dataset(cube):
    more = ":s qb:component [ qb:attribute att:unitMeasure ] . :d att:unitMeasure :tonne . "
    data = cube(small((2023, ":north", 4), more=more + ":sales att:unitMeasure :euro ."))
    assert "“sales” is in “euro”." in data.notes


@pytest.mark.parametrize(
    ("name", "adds"),
    [("Sales growth", False), ("Total fertility", False), ("Age", False), ("Goats", None),
     ("Number of persons of working age", True)],
)  # fmt: skip
def test_what_a_name_says_about_adding_up(name, adds):
    assert adds_by_name(name) is adds
