"""Reads a dataset's source into a table file: a file, a database, or a table left on Spark."""

import re
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from dashboard.ingest.deriving.building import NO_SPREAD_ON_SPARK, NO_STEPS_ON_SPARK
from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.ingest.reading import Reading, Source
from dashboard.ingest.table import run_job
from dashboard.ingest.table_file import write_description
from dashboard.model.cluster_names import typed_cluster
from dashboard.model.errors import UserError
from dashboard.model.progress import Progress
from dashboard.model.weights import weighing
from dashboard.query.spark.describe import describe
from dashboard.settings import Settings, resolved_url
from dashboard.store.dataset import Feed


def storable(feed: Feed) -> Feed:
    """Give the feed without any password."""
    if not feed.url or feed.url.startswith("env:"):
        return feed
    if feed.url.startswith("sc://"):
        if not re.fullmatch(r"sc://[^;@]*(;(use_ssl|user_id|user_agent)=[^;]*)*", feed.url):
            raise UserError(
                "This address may hold a secret, which is never stored. Put it in a variable "
                "that the server has too, and name that: --url env:NAME"
            )
        return feed
    # Loaded on demand, here and below: only this command needs SQLAlchemy.
    from dashboard.ingest.formats.databases import without_secrets

    url, lacking = without_secrets(feed.url)
    return feed.but(url=url, lacks_secret=lacking)


def read_feed(
    feed: Feed,
    target: Path,
    options: Options,
    settings: Settings,
    progress: Progress,
    job: Job | None = None,
) -> tuple[Reading, datetime]:
    """Read the feed into `target`, with what `job` keeps. Also say when its data is from."""
    job = job or Job()
    started = datetime.now(UTC)
    if (url := resolved_url(feed.url)).startswith("sc://"):
        if feed.query:
            raise UserError("Spark takes --table. Save the query there as a view, and name that.")
        if any(edit.kind for edit in options.edits):
            raise UserError("A table on Spark keeps its own types. Cast them in a view there.")
        if options.spread:
            raise UserError(NO_SPREAD_ON_SPARK)
        if options.has_steps or job.keep == "all rows":
            raise UserError(NO_STEPS_ON_SPARK)
        progress(0.1, "Examining the table on Spark")
        schema = describe(feed.url, feed.table, settings).starting_in(options.year_start)
        if options.weight is not None:
            # Its shape would take another pass, so only the name can show that it counts cases.
            weighting = weighing(schema, options.weight, options.weight_kind, lambda columns: 0)
            schema = schema.but(weight=weighting.measure, notes=(*schema.notes, weighting.meaning))
        if options.cluster is not None:
            schema = schema.but(cluster=typed_cluster(schema, options.cluster))
        write_description(schema, target)
        return Reading(table=schema, source=Source(format="Spark"), columns=()), started
    from dashboard.ingest.formats.databases import stage_database

    reader = partial(stage_database, url, feed.table, feed.query)
    return run_job(job, target, options, settings, progress, reader), started
