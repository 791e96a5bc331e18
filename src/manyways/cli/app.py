"""The list of commands."""

from typing import Annotated

import typer

from manyways.cli.command import command
from manyways.cli.commands.arborescences import arborescences
from manyways.cli.commands.assignments import assignments
from manyways.cli.commands.batch import batch
from manyways.cli.commands.cuts import cuts
from manyways.cli.commands.disperse import disperse
from manyways.cli.commands.info import info
from manyways.cli.commands.matchings import matchings
from manyways.cli.commands.milp import milp
from manyways.cli.commands.paths import paths
from manyways.cli.commands.prepare import prepare
from manyways.cli.commands.routes import routes
from manyways.cli.commands.trees import trees

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Loading Rich for the help would double its time.
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for function in (
    routes,
    paths,
    trees,
    arborescences,
    matchings,
    assignments,
    cuts,
    milp,
    disperse,
    batch,
    prepare,
    info,
):
    app.command()(command(function))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"manyways {version('manyways')}")
        raise typer.Exit


@app.callback()
def manyways(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Find k good solutions that really differ, with a proof of how diverse they are."""
