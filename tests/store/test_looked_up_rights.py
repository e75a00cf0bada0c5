"""A lookup shows nobody a dataset that they may not see."""

import pytest

from dashboard.analysis.following import follow
from dashboard.analysis.workspace import Workspace
from dashboard.ingest.job import Job
from dashboard.ingest.options import Lookup, Options
from dashboard.ingest.table import run_job
from dashboard.model.errors import UserError
from dashboard.model.view import View
from dashboard.store.lookup_sources import lookup_tables
from tests.support.reading import values
from tests.support.storing import add, as_user, names
from tests.support.variants import postgres_later


def looking_up(user, name, table, other):
    """Store the dataset `table` with the columns of `other` as a new one, which all may see."""
    steps = Options(lookups=[Lookup(name="Other", dataset=other, on=[("Who", "Who")])])
    options, tables = lookup_tables(user.catalogue, user.rights, steps)
    job = Job(dataset=user.catalogue.open(table).path, lookup_tables=tables)
    with user.uploads.workplace() as folder:
        run_job(job, folder / "table", options, user.settings)
        id = user.catalogue.store(folder / "table", name, options)
    user.catalogue.share(id, ["everyone"])
    return id


@postgres_later
def test_copy_is_for_those_who_see_its_source(store):
    ann, bob, cat, eve = (
        as_user(store, f"{name}@corp.example") for name in ("ann", "bob", "cat", "eve")
    )
    pay, teams = add(ann, "Pay", "Who,Grade\nAl,Zebra\n"), add(store, "Teams", "Who,Team\nAl,Ops\n")
    with pytest.raises(UserError, match="no longer there"):
        looking_up(eve, "Stolen", teams, pay)

    ann.catalogue.share(pay, ["bob@corp.example", "cat@corp.example"])
    joined = looking_up(bob, "Joined", teams, pay)
    looking_up(cat, "Twice", teams, joined)
    assert names(cat.catalogue.all()) == ["Joined", "Pay", "Teams", "Twice"]
    assert names(eve.catalogue.all()) == ["Teams"]
    with pytest.raises(UserError, match="not on the server"):
        eve.catalogue.open(joined)

    # Bob keeps the copy that he took, and gets nothing newer.
    ann.catalogue.share(pay, ["owner"])
    assert "Joined" not in names(cat.catalogue.all())
    add(ann, "Pay", "Who,Grade\nAl,Newer\n", replaces=pay)
    assert "may not see it any more" in follow(ann, pay)[0]
    query = bob.query(bob.catalogue.open(joined), View(dataset=joined))
    assert values(query, "Grade") == ["Zebra"]

    for item in (*ann.catalogue.removed(), ann.catalogue.item(pay)):
        ann.catalogue.erase(item.version)
    assert names(eve.catalogue.all()) == ["Teams"]


def test_member_of_a_group_gets_newer_data_while_in_it(settings):
    store = Workspace(settings)
    ann, bob = as_user(store, "ann@corp.example"), as_user(store, "bob@corp.example", "hr")
    pay, teams = add(ann, "Pay", "Who,Grade\nAl,Zebra\n"), add(store, "Teams", "Who,Team\nAl,Ops\n")
    ann.catalogue.share(pay, ["group:hr"])
    joined = looking_up(bob, "Joined", teams, pay)
    add(ann, "Pay", "Who,Grade\nAl,Newer\n", replaces=pay)
    follow(ann, pay)
    assert values(bob.query(bob.catalogue.open(joined), View(dataset=joined)), "Grade") == ["Newer"]
    assert names(as_user(store, "bob@corp.example").catalogue.all()) == ["Teams"]
