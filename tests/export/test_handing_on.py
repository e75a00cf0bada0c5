import io

import openpyxl
import pandas as pd
import pptx
import pytest
from pptx.enum.shapes import MSO_SHAPE_TYPE

from dashboard.analysis.tables.table import BannerTable
from dashboard.export.deck.whole import deck_of
from dashboard.export.table_book import table_book
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, View, links
from dashboard.server.app import create_app

ODD = ["=1+1", "<b>{x}</b> & 100%", "http://a.example/\x01", "'[a]:*?/'"]


@pytest.fixture
def adults(sample):
    filters = (Condition(dimension="Age", keys=("Adult",)),)
    wanted = {"rows": ["Survived"], "columns": ["Class"]}
    return sample(
        "titanic", axes=("Class", "Survived"), colour="Class", filters=filters, tables=wanted
    )


def book(query):
    return openpyxl.load_workbook(io.BytesIO(table_book("=Name", BannerTable(query))))


def slides(query):
    return [
        [*slide.shapes]
        for slide in pptx.Presentation(io.BytesIO(deck_of("=Name <x>", query))).slides
    ]


def test_workbook_has_contents_numbers_letters_and_bases(adults):
    contents, sheet = book(adults)
    assert "Age is Adult" in [row[0].value for row in contents]
    assert contents.cell(contents.max_row, 2).hyperlink.location == f"'{sheet.title}'!A1"
    rows = {row[0].value: row for row in sheet}
    assert [cell.value for cell in sheet[5][1::2]] == ["Total", "First", "Second", "Third", "Crew"]
    assert [cell.value for cell in rows["Yes"][3:5]] == [pytest.approx(197 / 319), "BCD"]
    assert (rows["Yes"][3].number_format, rows["Base"][3].value, sheet.freeze_panes) == (
        "0.0%",
        319,
        "B7",
    )


def test_deck_has_ribbons_findings_and_a_native_chart_and_table(adults):
    _, ribbons, *_, findings, question = slides(adults)
    assert sum(shape.shape_type == MSO_SHAPE_TYPE.FREEFORM for shape in ribbons) == 8
    assert any("%" in shape.text_frame.text for shape in findings)
    [plot] = [shape.chart.plots[0] for shape in question if shape.has_chart]
    assert dict(zip(plot.categories, plot.series[0].values, strict=True))["Yes"] == pytest.approx(
        654 / 2092
    )
    [table] = [shape.table for shape in question if shape.has_table]
    assert ["Yes", "31.3%", "61.8% BCD"] in [
        [cell.text for cell in row.cells][:3] for row in table.rows
    ]


def test_long_and_wide_table_goes_on_over_slides_and_loses_no_cell(load):
    frame = pd.DataFrame(
        [(f"q{i}", f"town {j}") for i in range(9) for j in range(19)] * 2, columns=["q", "g"]
    )
    query, seen = load(frame).but(tables={"rows": ["q"], "columns": ["g"], "cells": "four"}), []
    for shape in (shape for slide in slides(query) for shape in slide if shape.has_table):
        assert (shape.left + shape.width) / 12_700 <= 960 and (
            shape.top + shape.height
        ) / 12_700 <= 492
        rows = [[cell.text for cell in row.cells] for row in shape.table.rows]
        seen += [(row[0], town) for row in rows if row[0].startswith("q") for town in rows[1][2:]]
    assert sorted(seen) == sorted({*frame.itertuples(index=False, name=None)})


def test_users_text_stays_text(load):
    frame = pd.DataFrame({"=name": ODD * 10, "'[q]:*?/' <i>": sorted(ODD * 10)})
    odd = load(frame).but(
        axes=[*frame], colour="=name", tables={"all_rows": True, "columns": ["=name"]}
    )
    books, found = [book(odd)], [shape for slide in slides(odd) for shape in slide]
    for chart in (shape.chart for shape in found if shape.has_chart):
        books.append(openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)))
        assert {*ODD[:2]} < {*chart.plots[0].categories}
    assert len(books) == 3
    for cells in ([cell for sheet in each for row in sheet for cell in row] for each in books):
        assert {*ODD[:2]} < {cell.value for cell in cells if cell.data_type == "s"}
        assert not any(
            cell.data_type == "f" or (cell.hyperlink and cell.hyperlink.target) for cell in cells
        )
    texts = {cell.text for shape in found if shape.has_table for cell in shape.table.iter_cells()}
    assert {*ODD[:2]} < texts


def test_each_card_actions_itself_and_the_report_has_tables_and_findings(workspace):
    client = create_app(workspace).test_client()
    link = links.encode(View(dataset="titanic", axes=("Survived", "Class"), colour="Class"))
    files = ["heatmap.json", "histograms.json", "matrix.json", "associations.csv"]
    found = {
        file: client.get(f"/download/{file}?v={link}")
        for file in (*files, "variety.xlsx", "signs.xlsx", "report.html")
    }
    assert {response.status_code for response in found.values()} == {200}
    assert "What goes with what" in found["heatmap.json"].text
    variety = pd.read_excel(io.BytesIO(found["variety.xlsx"].data), index_col=0, engine="calamine")
    assert variety.loc["Sex", "Variety (entropy)"] == pytest.approx(0.7482, abs=1e-4)
    assert (
        "62.5% <sup>BCD</sup>" in found["report.html"].text
        and "Main findings" in found["report.html"].text
    )


def test_deck_and_report_have_the_trend_and_its_story(sample, workspace):
    late = {"dimension": "Late", "keys": ["Yes"]}
    query = sample("deliveries", axes=("Late",), outcome=late, tables={"rows": ["Late"]})
    shapes = [shape for slide in slides(query) for shape in slide]
    trend, parts, _ = (shape.chart.plots[0] for shape in shapes if shape.has_chart)
    assert [*trend.categories][-2:] == ["Nov 2025", "Dec 2025 (in part)"]
    assert trend.series[0].values[-2] == pytest.approx(148 / 791)
    assert sum(parts.series[0].values) == pytest.approx(100 * (148 / 791 - 72 / 808))
    client = create_app(workspace).test_client()
    report = client.get(f"/download/report.html?v={links.encode(query.view)}").text
    assert "Unusual: Mar 2025 and Nov 2025" in report and "came from Carrier: Swiftline" in report


def test_deck_never_goes_without_findings_that_took_too_long(sample, monkeypatch):
    query = sample("titanic", axes=("Class", "Survived"))

    def stopped(*_):
        raise query.engine._too_slow()

    monkeypatch.setattr("dashboard.cards.compare.compare", stopped)
    with pytest.raises(UserError, match="PARSETS_QUERY_SECONDS"):
        deck_of("Titanic", query)


def test_deck_from_compare_has_a_bar_for_each_segment(sample):
    segments = [{"rule": [{"dimension": "Sex", "keys": [sex]}]} for sex in ("Female", "Male")]
    query = sample("titanic", axes=("Sex", "Class"), tab="compare", segments=segments)
    charts = [shape.chart for own in slides(query) for shape in own if shape.has_chart]
    [plot] = [chart.plots[0] for chart in charts if "Yes" in chart.plots[0].categories]
    yes = list(plot.categories).index("Yes")
    assert {series.name: series.values[yes] for series in plot.series} == pytest.approx(
        {"Female": 344 / 470, "Male": 367 / 1731}
    )


def test_column_called_segments_is_not_taken_for_the_views_segments(load):
    query = load("Segments,Plan\n" + "Retail,Basic\nTrade,Plus\nTrade,Basic\n" * 20)
    query = query.but(tab="tables", tables={"rows": ["Plan"], "columns": ["Segments"]})
    charts = [shape.chart for slide in slides(query) for shape in slide if shape.has_chart]
    assert [[series.name for series in chart.plots[0].series] for chart in charts] == [["Total"]]
    segments = [{"rule": [{"dimension": "Plan", "keys": [plan]}]} for plan in ("Basic", "Plus")]
    headings = BannerTable(query.but(segments=segments)).headings[1:]
    assert {(h.banner, h.is_segment) for h in headings} == {
        ("Segments*", True),
        ("Segments", False),
    }
