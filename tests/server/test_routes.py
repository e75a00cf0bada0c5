import csv
import io

import openpyxl
import pandas as pd
import pytest

from dashboard.analysis.workspace import Workspace
from dashboard.model.view import Condition, View, links
from dashboard.query.duckdb_engine import DuckDbEngine
from dashboard.server.app import create_app
from tests.conftest import ROOT
from tests.support.storing import add

AWKWARD = "=kind,<i>b</i>\n=1+1,</script><script>alert(1)</script>\n@home,-3 or less\n+44,x\n"


@pytest.fixture
def client(settings):
    return create_app(Workspace(settings)).test_client()


@pytest.fixture
def awkward(parsets, settings, tmp_path):
    (tmp_path / "a.csv").write_text(AWKWARD)
    parsets("import", tmp_path / "a.csv", "--name", 'Q1/"é"; x')
    id = Workspace(settings).catalogue.entries()[0].id
    return {"v": links.encode(View(dataset=id, axes=("=kind", "<i>b</i>"), colour="=kind"))}


def test_crosstab_export_has_shares_and_margins(client):
    link = links.encode(View(dataset="titanic", axes=("Class", "Sex")))
    text = client.get(f"/download/crosstab.csv?v={link}").data.decode("utf-8-sig")
    found = {
        tuple(row[:2]): list(map(float, row[2:])) for row in list(csv.reader(io.StringIO(text)))[1:]
    }
    assert found["First", "Female"] == pytest.approx([145, 145 / 325, 145 / 470, 145 / 2201])
    assert [found[key][0] for key in (("First", "All"), ("All", "Female"), ("All", "All"))] == [
        325,
        470,
        2201,
    ]


def test_records_export_follows_the_selection(client):
    view = View(
        dataset="titanic", axes=("Age",), selection=(Condition(dimension="Age", keys=("Child",)),)
    )
    data = client.get(f"/download/records.xlsx?v={links.encode(view)}").data
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert book["Records"].max_row == 110
    assert book["About"]["A3"].value == "Selected: Age is Child"


@pytest.mark.parametrize("file", ["tables.xlsx", "records.xlsx"])
def test_workbook_holds_no_formula(client, awkward, file):
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(f"/download/{file}", query_string=awkward).data)
    )
    kinds = {cell.value: cell.data_type for sheet in book for row in sheet for cell in row}
    assert kinds["=1+1"] == "s" and "f" not in kinds.values()


@pytest.mark.parametrize("file", ["counts.csv", "crosstab.csv", "records.csv"])
def test_csv_holds_no_formula(client, awkward, file):
    response = client.get(f"/download/{file}", query_string=awkward)
    cells = [
        cell for row in csv.reader(io.StringIO(response.data.decode("utf-8-sig"))) for cell in row
    ]
    assert "'=1+1" in cells and not any(cell.startswith(tuple("=+-@")) for cell in cells)
    assert f'filename="Q1_____ x {file}"' in response.headers["Content-Disposition"]


def test_markup_stays_text_in_the_report(client, awkward):
    body = client.get("/download/report.html", query_string=awkward).text.rpartition("<body>")[2]
    assert "<script>alert" not in body and "<i>" not in body
    assert "&lt;/script&gt;&lt;script&gt;alert(1)" in body


@pytest.mark.parametrize("file", ["records.csv", "counts.csv", "chart.json", "report.html"])
def test_export_is_refused_once_a_filtered_column_is_gone(client, settings, file):
    id = add(workspace := Workspace(settings), "Orders", "a,b\nx,p\ny,q\n")
    view = View(dataset=id, axes=("a",), filters=(Condition(dimension="b", keys=("p",)),))
    address = f"/download/{file}?v={links.encode(view)}"
    assert client.get(address).status_code == 200
    add(workspace, "Orders", "a,c\nx,p\ny,q\n", replaces=id)
    response = client.get(address)
    assert response.status_code == 409 and "“b is p” is not applied" in response.text


@pytest.mark.parametrize("file", ["records.csv", "records.xlsx"])
def test_long_export_is_sent_while_it_is_read(client, monkeypatch, caplog, file):
    caplog.set_level("INFO", "dashboard.audit")
    monkeypatch.setattr("dashboard.query.records._BATCH_CELLS", 1)
    monkeypatch.setattr("dashboard.export.spreadsheets._BATCH_CELLS", 10_000)
    read, records = [], DuckDbEngine.records
    monkeypatch.setattr(DuckDbEngine, "records", lambda *a: read.append(a) or records(*a))
    view = View(dataset="mushrooms")
    with client.get(f"/download/{file}?v={links.encode(view)}") as response:
        assert len(read) == 1
        content = response.data
    assert len(read) == 3 and '"act": "exported"' in caplog.text
    assert 0.3 < int(response.headers["X-Expected-Length"]) / len(content) < 3
    if file.endswith("csv"):
        found = pd.read_csv(io.BytesIO(content), dtype=str)
    else:
        found = pd.read_excel(io.BytesIO(content), dtype=str, engine="calamine")
    assert found.equals(pd.read_csv(ROOT / "datasets/mushrooms.csv", dtype=str))


def test_damaged_link_is_a_plain_message(client):
    response = client.get("/download/counts.csv?v=<b>")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert "damaged" in response.text


def test_upload_takes_only_what_a_foreign_form_cannot_send(client, settings):
    assert client.post("/uploads", data="a\n1\n", content_type="text/plain").status_code == 415
    content = b"a\n" * 5_000_000
    id = client.post("/uploads", data=content, content_type="application/octet-stream").json[
        "upload"
    ]
    assert Workspace(settings).uploads.get(id).file.read_bytes() == content
