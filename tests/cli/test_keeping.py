import csv
import io

import pytest

from dashboard.model.rights import Sharing
from dashboard.model.view import View
from tests.support.storing import add, as_user, names


def listed(result):
    assert result.status == 0, result.err
    return {row["name"]: row for row in csv.DictReader(io.StringIO(result.out))}


def test_rights_are_set_listed_and_kept_in_a_backup(parsets, store, tmp_path, monkeypatch):
    (tmp_path / "Staff.csv").write_text("a\nx\ny\n")
    parsets(
        "import", tmp_path / "Staff.csv", "--owner", "Ann@corp.example", "--visible-to", "owner"
    )
    assert parsets("access", "Staff").rows[1] == ["Staff", "ann@corp.example", "owner"]
    parsets("access", "Staff", "--visible-to", "group:HR", "--visible-to", "@x.example")
    parsets("import", tmp_path / "Staff.csv", "--replace")
    store.catalogue.delete(add(store, "Old"))
    as_user(store, "bob@x.example").views.save("Bob's", View(dataset="titanic"))
    before = listed(parsets("list"))
    assert [(r["rows"], r["owner"], r["visible_to"]) for r in before.values()] == [
        ("2", "ann@corp.example", "group:HR, @x.example")
    ]
    assert store.linked(before["Staff"]["link"]).schema.rows == 2

    parsets("backup", tmp_path / "backup")
    monkeypatch.delenv("DATABASE_URL", raising=False)
    monkeypatch.setenv("PARSETS_DATA_DIR", str(tmp_path / "new"))
    assert parsets("restore", tmp_path / "backup").out == "Restored 1 dataset and 1 saved view.\n"
    assert listed(parsets("list")) == before
    fates = {name: row["fate"] for name, row in listed(parsets("list", "--deleted")).items()}
    assert fates == {"Old": "deleted", "Staff": "replaced"}


def test_delete_and_undelete(parsets, store):
    id = add(store, "Orders")
    add(store, "Orders", "a,b\ny,2\n", replaces=id)
    store.views.save("Mine", View(dataset=id))
    assert "30 days" in parsets("delete", "Orders").out and listed(parsets("list")) == {}
    for expected in ("y", "x"):
        assert parsets("undelete", "orders").status == 0
        assert parsets("crosstab", "Orders", "--by", "a").rows[1] == [expected, "1"]
    parsets("delete", "Mine", "--saved-view")
    assert store.views.all() == []
    assert "the view “Mine”" in parsets("undelete", "Mine").out
    assert names(store.views.all()) == ["Mine"]
    parsets("delete", "Orders", "--for-good")
    assert "No “Orders” was deleted" in parsets("undelete", "Orders").err


@pytest.mark.parametrize("command", ["delete", "access"])
def test_namesakes_are_not_guessed_between(parsets, store, command):
    ids = [add(as_user(store, name), "Staff") for name in ("ann", "bob")]
    result = parsets(command, "Staff")
    assert result.status == 2 and all(id in result.err for id in ids)
    assert parsets(command, ids[0]).status == 0


@pytest.mark.parametrize("rights", [("--visible-to", "everyone"), ("--owner", "bob")])
def test_import_gives_nobodys_upload_away(parsets, store, tmp_path, rights):
    id = add(as_user(store, "ann"), "Staff")
    (tmp_path / "Staff.csv").write_text("a\nx\ny\n")
    parsets("import", tmp_path / "Staff.csv", "--replace", *rights)
    dataset = store.catalogue.open(id)
    assert (dataset.schema.rows, dataset.sharing) == (1, Sharing("ann", ()))


def test_backup_that_cannot_be_written_names_its_folder(parsets, tmp_path):
    (tmp_path / "file").touch()
    result = parsets("backup", tmp_path / "file/x")
    assert result.status == 2 and "file/x" in result.err
