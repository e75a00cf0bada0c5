"""Makes anew the datasets that are made from one whose data has changed."""

from collections.abc import Sequence

from dashboard.analysis.workspace import Workspace
from dashboard.ingest.changes import lost_columns
from dashboard.ingest.job import Job
from dashboard.ingest.table import run_job
from dashboard.model.errors import UserError
from dashboard.model.rights import OPERATOR
from dashboard.store import queue
from dashboard.store.dataset import Dataset
from dashboard.store.followers import Follower, followers
from dashboard.store.lookup_sources import lookup_tables, made_from
from dashboard.store.slicing import why_closed


def follow(workspace: Workspace, id: str) -> list[str]:
    """Make anew whatever is made from this dataset. Gives a sentence on each."""
    dataset = workspace.catalogue.open(id)
    cause = dataset.restriction and why_closed(dataset.restriction, dataset.schema)
    closing = [f"{cause} Nobody but the owner sees a row now."] if cause else []
    return closing + _follow(workspace, id, above=(id,))


def _follow(workspace: Workspace, id: str, above: Sequence[str]) -> list[str]:
    everyone = workspace.seen_by(OPERATOR)
    source, sentences = everyone.catalogue.open(id), []
    for follower in followers(everyone.catalogue, source):
        old = follower.dataset
        if old.id in above:
            continue
        made = "is spread from" if everyone.catalogue.options(old.id).spread else "is made from"
        subject = f"“{old.name}” {'looks up' if follower.lookup else made} “{source.name}”"
        subject = subject if len(above) > 1 or follower.lookup else f"“{old.name}” {made} it"
        try:
            amiss = _make_anew(everyone, follower, source)
            texts = [
                " ".join([f"{subject}, and has the new data too.", *amiss]),
                *_follow(workspace, old.id, (*above, old.id)),
            ]
        except UserError as error:
            texts = [f"{subject}, and still has the old data. {error}"]
        if any(item.id == old.id for item in workspace.catalogue.all()):
            sentences += texts
    return sentences


def _make_anew(workspace: Workspace, follower: Follower, source: Dataset) -> list[str]:
    """Give a sentence on each thing that is now amiss in it."""
    catalogue, old = workspace.catalogue, follower.dataset
    if not follower.is_allowed:
        raise UserError("Other people see it, so it takes “parsets refresh”.")
    options, tables = lookup_tables(catalogue, workspace.rights, catalogue.options(old.id), old.id)
    feed, is_sound = catalogue.feed(old.id), old.is_sound
    if not follower.lookup:
        options = made_from(catalogue, workspace.rights, options, source)
        job = Job(dataset=source.path, previous=old.path if is_sound else None)
        feed = feed and feed.but(failing_since=None)
    elif follower.lookup in tables:
        old.check_sound()
        job = Job(previous=old.path, previous_name=catalogue.first_file(old), keep="all rows")
    else:
        raise UserError("Whoever set up the lookup may not see it any more.")
    with (
        queue.turn(workspace.settings.data_dir, lambda: None),
        workspace.uploads.workplace() as folder,
    ):
        table = folder / "table"
        reading = run_job(job.but(lookup_tables=tables), table, options, workspace.settings)
        as_of = old.as_of if follower.lookup else source.as_of
        catalogue.store(table, old.name, options, old.id, old.version, feed, as_of)
    catalogue.erase_if_damaged(old.version)
    if not (is_sound and follower.lookup):
        return []
    losses = [f"There, {loss}." for loss in lost_columns(old.schema, reading.table)]
    return losses + [d.text for d in reading.doubts if d.text not in old.schema.notes]
