"""`parsets steps`."""

from argparse import Namespace

from dashboard.analysis.workspace import Workspace
from dashboard.cli.loading import Load, load
from dashboard.cli.output import print_csv
from dashboard.cli.step_options import with_steps
from dashboard.ingest.deriving.describing import described_steps
from dashboard.model.errors import UserError
from dashboard.model.table import Table
from dashboard.settings import Settings
from dashboard.store.dataset import Feed


def steps(arguments: Namespace, settings: Settings) -> None:
    workspace = Workspace(settings)
    catalogue = workspace.catalogue
    dataset = catalogue.named(arguments.name)
    if dataset.origin != "stored":
        raise UserError(f"“{dataset.name}” is a sample, which has no steps and takes none.")
    if arguments.lookups or arguments.formula or arguments.remove_step or arguments.take_out:
        old = catalogue.options(dataset.id)
        options = with_steps(old, arguments, workspace, after_spread=old.spread is not None)
        old.check_same_before_spread(options)
        without = tuple(arguments.take_out)
        load(workspace, Load(Feed(), dataset.name, options, dataset, "all rows", without))
        dataset = catalogue.open(dataset.id)
    described = described_steps(dataset.provenance.parts, catalogue.options(dataset.id))
    print_csv(Table(["step", "name", "detail"], [[s.kind, s.name, s.detail] for s in described]))
