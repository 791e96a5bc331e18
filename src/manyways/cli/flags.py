"""The flags that commands share, each declared once.

A command takes a group of flags as one parameter. A field has the name of the library's keyword,
and as in a Typer command, its default declares the flag.
"""

from dataclasses import asdict, dataclass, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import manyways as mw
from manyways.errors import quoted
from manyways.words import typed_number

if TYPE_CHECKING:
    from manyways.cli.solving import GraphJob


def flag(text: str, metavar: str = "", default: Any = None, names: str = "", **more: Any) -> Any:
    """A flag and its help. The default `...` makes it required.

    It is named after its parameter, unless `names` has its spellings, separated by spaces.
    """
    return typer.Option(default, *names.split(), help=text, metavar=metavar or None, **more)


def switch(name: str, text: str) -> Any:
    """A flag without a value, which is off unless it is given."""
    return flag(text, default=False, names=name)


def whole_number(text: str) -> int:
    """Like Typer's own parser, but its error names the value."""
    try:
        return int(text)
    except ValueError:
        raise typer.BadParameter(f"{quoted(text)} is not a whole number, such as 5.") from None


def real_number(text: str) -> float:
    """A number, or `inf`. An integer stays one, so that a large budget stays exact."""
    if (number := typed_number(text)) is None:
        raise typer.BadParameter(f"{quoted(text)} is not a number, such as 0.5, 2 or inf.")
    return number


def file_argument(text: str, metavar: str = "FILE", default: Any = ...) -> Any:
    """The file that a command reads. Typer does not check it: the reader has the better message."""
    return typer.Argument(default, metavar=metavar, help=text, readable=False)


number_flag = partial(flag, parser=real_number)
integer_flag = partial(flag, parser=whole_number)

JSON = switch("--json", "Print JSON instead of a table.")
HEADER = flag("Whether the first row names the columns.")
DECIMAL = flag('The decimal mark: "." or ",".', "MARK")
SHEET = flag("The sheet of a workbook.", "NAME")
ENCODING = flag("The file's code page, such as cp1250.", "NAME")


@dataclass(frozen=True)
class Reading:
    """The arguments of `read_graph`, and the edges that `cli.rules.ruled` then leaves out."""

    file: Path = file_argument(
        "CSV, TSV, Excel, Parquet, an edge list, OpenStreetMap, GeoPackage, Shapefile, "
        "GeoJSON, GraphML, GML, node-link JSON, Matrix Market, DIMACS, METIS, TNTP or .mwg; "
        "text also as gz, bz2 or xz."
    )
    directed: bool | None = flag(
        "Default: as the file says, else undirected.", names="--directed/--undirected"
    )
    nodes: Path | None = flag("The nodes' coordinates: a table, DIMACS .co or TNTP.", "FILE")
    network: str | None = flag("Which OpenStreetMap streets. Default: drive.", "drive|bike|walk")
    no_rules: bool = switch(
        "--no-rules", "Without OpenStreetMap's turn restrictions, barriers and ferries."
    )
    source_column: str | None = flag("The column where edges start.", "NAME")
    target_column: str | None = flag("The column where edges end.", "NAME")
    header: bool | None = HEADER
    decimal: str | None = DECIMAL
    sheet: str | None = SHEET
    layer: str | None = flag("The layer of a GeoPackage or of a zip of Shapefiles.", "NAME")
    tolerance: float | None = number_flag("Join lines whose ends are this near.", "METRES")
    encoding: str | None = ENCODING
    without: list[str] | None = flag(
        "Leave out the edges with this value. Repeatable.", "COLUMN=VALUE"
    )

    def read(self) -> "mw.Graph":
        """`read_graph`, but the opposite arcs of a directed format are not paired."""
        from manyways.io.graphs.read import open_network
        from manyways.io.texts.text import ReadOptions

        named = {f.name: getattr(self, f.name) for f in fields(ReadOptions) if f.name != "rules"}
        options = ReadOptions(**named, rules=False if self.no_rules else None)
        return mw.Graph(open_network(self.file, self.directed, self.nodes, options))


@dataclass(frozen=True)
class EndFlags:
    """The two nodes of a query, as typed."""

    start: str = flag("The first node, or LAT,LON near it.", "NODE", default=..., names="--from")
    end: str = flag("The last node, or LAT,LON near it.", "NODE", default=..., names="--to")


@dataclass(frozen=True)
class RoadRules:
    """The turns and zones to add to a graph, as typed."""

    turns: Path | None = flag(
        "Forbidden or priced turns: a table of from, via, to and cost.", "FILE"
    )
    zones: list[str] | None = flag(
        "Nodes that no path passes through: A,B,C or a table.", "NODES|FILE"
    )

    @property
    def files(self) -> list[Path]:
        """The paths that these flags may read, and which so must not be overwritten."""
        return [*filter(None, [self.turns]), *map(Path, self.zones or ())]


@dataclass(frozen=True)
class Driving:
    """The keywords that only paths and routes take. The stops are as typed."""

    via: list[str] | None = flag(
        "A stop on the way: a node, or LAT,LON. Repeat it, in order.", "NODE"
    )
    turn_cost: float | None = number_flag("Added for each turn of over 45 degrees.", "WEIGHT")
    local_stretch: float | None = number_flag(
        "No piece weighs more than this many times the shortest way between its ends.", "FACTOR"
    )


@dataclass(frozen=True)
class Weighting:
    """The weights of a graph's edges, as typed."""

    weight: str | None = flag(
        "A column, or one number for all edges. Default: the column weight, length or cost, "
        "else 1.",
        "COLUMN",
    )
    diversity_weight: str | None = flag(
        "How much an edge counts when solutions are compared: a column or a number. "
        "Default: the weight for routes and paths, else 1.",
        "COLUMN",
    )


@dataclass(frozen=True)
class Search:
    """The keywords that every solver takes."""

    k: int = integer_flag("How many solutions.", "K", default=3, names="-k")
    stretch: float | None = number_flag(
        "Admit solutions up to this factor worse than the best; inf admits all. "
        "Default: 1.25 for routes, inf for disjoint, else 1.",
        "FACTOR",
    )
    budget: float | None = number_flag(
        "The same limit as a weight, in place of --stretch.", "WEIGHT"
    )
    objective: str = flag(
        "sum: all pairs count. min: the most alike pair decides.", "sum|min", default="sum"
    )
    distinct: bool = flag("No solution twice, or exactly k with repeats.", default=True)
    include_best: bool | None = flag(
        "The first solution is an optimal one. Default: yes, but for disjoint."
    )
    exact: bool = switch(
        "--exact", "Go on until the set is proven optimal, which can take very long."
    )
    quick: bool = switch(
        "--quick", "A good set at the price of a heuristic; the bound may be weak."
    )
    time_limit: float | None = number_flag(
        "Then stop with the best set so far, as on Ctrl-C.", "SECONDS"
    )
    seed: int = integer_flag("Decides among equally good answers.", "N", default=0)


@dataclass(frozen=True)
class RiskFlags:
    """What disjoint paths avoid sharing."""

    by: str | None = flag("Count shared edges, or nodes too. Default: edges.", "edges|nodes")
    risks: str | None = flag("A column of risk groups, such as duct7;bridge2.", "NAME")


def given(*groups: Any) -> dict[str, Any]:
    """The keywords of these groups of flags, but for those that are left to the library."""
    items = (item for group in groups for item in asdict(group).items())
    return {name: value for name, value in items if value is not None}


@dataclass(frozen=True)
class RouteFlags:
    """The keywords that only routes take."""

    max_share: float | None = number_flag(
        "No two routes share more than this fraction, from 0 to 1, of the shorter one.", "FRACTION"
    )
    max_detour: float | None = number_flag(
        "No piece off the first route is longer than this many times the piece it replaces; "
        "inf turns it off. Default: 2, or the stretch if that is greater.",
        "FACTOR",
    )


@dataclass(frozen=True)
class Output:
    """Where a result goes."""

    json: bool = JSON
    output: Path | None = flag(
        "Also write .json, .csv, .geojson, .gpkg, .html, .png, .svg or .pdf.",
        "FILE",
        names="-o --output",
    )


NO_OUTPUT, NO_RULES = Output(json=False, output=None), RoadRules(turns=None, zones=None)


@dataclass(frozen=True)
class GraphOutput(Output):
    """Where a result on a graph goes."""

    edge_columns: str | None = flag(
        "Add these columns of the edges to JSON and CSV, or all.", "A,B"
    )


@dataclass(frozen=True)
class GraphFlags:
    """The groups that every solver on a graph takes."""

    weighting: Weighting
    reading: Reading
    output: GraphOutput

    def job(self, **settings: Any) -> "GraphJob":
        """Read the graph. The settings are those of `GraphJob`."""
        from manyways.cli.solving import GraphJob

        return GraphJob(self.reading, self.weighting, self.output, **settings)
