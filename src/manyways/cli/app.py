"""The Typer application: its commands, their groups of flags, and how errors end them."""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from functools import wraps
from pathlib import Path
from typing import Any, NoReturn

import typer

from manyways.cli import terminal
from manyways.cli.commands.batch import batch
from manyways.cli.commands.edge_sets import arborescences, cuts, matchings, trees
from manyways.cli.commands.graph_files import info, prepare
from manyways.cli.commands.matrices import assignments, disperse
from manyways.cli.commands.milp import milp
from manyways.cli.commands.paths import disjoint, paths, routes
from manyways.cli.terminal import speaking_of
from manyways.errors import ManywaysError, NoSolutionError

# In the order of the help.
COMMANDS: tuple[Callable[..., None], ...] = (
    routes, paths, disjoint, trees, arborescences, matchings, assignments, cuts, milp, disperse,
    batch, prepare, info,
)  # fmt: skip

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Loading Rich for the help would double its time.
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
NO_SOLUTION, BAD_INPUT, BUG = 1, 2, 70


def _flags_of(target: Any) -> Iterator[inspect.Parameter]:
    """The parameters of a command or a group, with each group (a dataclass) as its fields."""
    for parameter in inspect.signature(target).parameters.values():
        if is_dataclass(parameter.annotation):
            yield from _flags_of(parameter.annotation)
        else:
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)


def _call(target: Any, values: dict[str, Any]) -> Any:
    """Call a command, or build a group, with the values of all flags."""
    arguments = {
        name: _call(p.annotation, values) if is_dataclass(p.annotation) else values[name]
        for name, p in inspect.signature(target).parameters.items()
    }
    return target(**arguments)


def _command(function: Callable[..., None]) -> Callable[..., None]:
    """The function as Typer needs it, with one parameter for each flag."""

    @wraps(function)
    def run(**values: Any) -> None:
        files = [str(value) for value in values.values() if isinstance(value, Path)]
        with speaking_of(list(values), files), _reporting():
            _call(function, values)

    flags = list(_flags_of(function))
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        terminal.noted.clear()
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: terminal.note(str(message))
            yield
    except typer.Exit:
        raise
    except NoSolutionError as error:
        _fail(f"No solution: {error}", NO_SOLUTION)
    except (ManywaysError, OSError) as error:
        _fail(f"Error: {error}", BAD_INPUT)
    except MemoryError:
        _fail("Error: Out of memory; lower k, or cut out the part that you need.", BAD_INPUT)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        _fail(f"Bug in manyways: {error!r}. Set PYTHONDEVMODE=1 to see where it arose.", BUG)


def _fail(message: str, code: int) -> NoReturn:
    terminal.tell(message)
    raise typer.Exit(code)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"manyways {version('manyways')}")
        raise typer.Exit


_VERSION = typer.Option(
    False, "--version", help="Show the version.", callback=_print_version, is_eager=True
)


@app.callback()
def manyways(version: bool = _VERSION) -> None:
    """Find k good solutions that really differ, with a proof of how diverse they are."""


for function in COMMANDS:
    # A short help that is given wraps, where one taken from the docstring is cut off.
    app.command(short_help=(function.__doc__ or "").partition("\n")[0])(_command(function))
