"""The flags that commands share, each declared once.

A command takes a group as one parameter. A field has the name of the library's keyword.
"""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import manyways as mw
from manyways.errors import quoted
from manyways.words import typed_number

if TYPE_CHECKING:
    from manyways.cli.solving import GraphJob


def flag(names: str, text: str, metavar: str | None = None, **settings: Any) -> Any:
    """A flag with its spellings, separated by spaces, and its help."""
    return typer.Option(*names.split(), help=text, metavar=metavar, **settings)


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


def file_argument(text: str) -> Any:
    """The file that a command reads. Typer does not check it: the reader has the better message."""
    return typer.Argument(metavar="FILE", help=text, readable=False)


def number_flag(name: str, text: str, metavar: str) -> Any:
    """A flag that takes any number."""
    return flag(name, text, metavar, parser=real_number)


Json = Annotated[bool, flag("--json", "Print JSON instead of a table.")]
Header = Annotated[
    bool | None, flag("--header/--no-header", "Whether the first row names the columns.")
]
Decimal = Annotated[str | None, flag("--decimal", 'The decimal mark: "." or ",".', "MARK")]
Sheet = Annotated[str | None, flag("--sheet", "The sheet of a workbook.", "NAME")]
Encoding = Annotated[
    str | None, flag("--encoding", "The file's code page, such as cp1250.", "NAME")
]


@dataclass(frozen=True)
class Reading:
    """The arguments of `read_graph`, and the edges that `cli.rules.ruled` then leaves out."""

    file: Annotated[
        Path,
        file_argument(
            "CSV, TSV, Excel, Parquet, an edge list, OpenStreetMap, GeoPackage, Shapefile, "
            "GeoJSON, GraphML, GML, node-link JSON, Matrix Market, DIMACS, METIS, TNTP or .mwg; "
            "text also as gz, bz2 or xz."
        ),
    ]
    directed: Annotated[
        bool | None,
        flag("--directed/--undirected", "Default: as the file says, else undirected."),
    ] = None
    nodes: Annotated[
        Path | None,
        flag("--nodes", "The nodes' coordinates: a table, DIMACS .co or TNTP.", "FILE"),
    ] = None
    network: Annotated[
        str | None,
        flag("--network", "Which OpenStreetMap streets. Default: drive.", "drive|bike|walk"),
    ] = None
    no_rules: Annotated[
        bool, flag("--no-rules", "Without OpenStreetMap's turn restrictions, barriers and ferries.")
    ] = False
    source_column: Annotated[
        str | None, flag("--source-column", "The column where edges start.", "NAME")
    ] = None
    target_column: Annotated[
        str | None, flag("--target-column", "The column where edges end.", "NAME")
    ] = None
    header: Header = None
    decimal: Decimal = None
    sheet: Sheet = None
    layer: Annotated[
        str | None, flag("--layer", "The layer of a GeoPackage or of a zip of Shapefiles.", "NAME")
    ] = None
    tolerance: Annotated[
        float | None, number_flag("--tolerance", "Join lines whose ends are this near.", "METRES")
    ] = None
    encoding: Encoding = None
    without: Annotated[
        list[str] | None,
        flag("--without", "Leave out the edges with this value. Repeatable.", "COLUMN=VALUE"),
    ] = None

    def read(self) -> "mw.Graph":
        """`read_graph`, but the opposite arcs of a directed format are not paired."""
        from manyways.io.graphs.read import open_network
        from manyways.io.texts.text import ReadOptions

        named = {f.name: getattr(self, f.name) for f in fields(ReadOptions) if f.name != "rules"}
        options = ReadOptions(**named, rules=False if self.no_rules else None)
        return mw.Graph(open_network(self.file, self.directed, self.nodes, options))


@dataclass(frozen=True)
class Ends:
    """The two nodes of a query, as typed."""

    start: Annotated[str, flag("--from", "The first node, or LAT,LON near it.", "NODE")]
    end: Annotated[str, flag("--to", "The last node, or LAT,LON near it.", "NODE")]


@dataclass(frozen=True)
class RoadRules:
    """The turns and zones to add to a graph, as typed."""

    turns: Annotated[
        Path | None,
        flag("--turns", "Forbidden or priced turns: a table of from, via, to and cost.", "FILE"),
    ] = None
    zones: Annotated[
        list[str] | None,
        flag("--zones", "Nodes that no path passes through: A,B,C or a table.", "NODES|FILE"),
    ] = None

    @property
    def files(self) -> list[Path]:
        """The paths that these flags may read, and which so must not be overwritten."""
        return [*filter(None, [self.turns]), *map(Path, self.zones or ())]


@dataclass(frozen=True)
class Driving:
    """The keywords that only paths and routes take. The stops are as typed."""

    via: Annotated[
        list[str] | None,
        flag("--via", "A stop on the way: a node, or LAT,LON. Repeat it, in order.", "NODE"),
    ] = None
    turn_cost: Annotated[
        float | None,
        number_flag("--turn-cost", "Added for each turn of over 45 degrees.", "WEIGHT"),
    ] = None
    local_stretch: Annotated[
        float | None,
        number_flag(
            "--local-stretch",
            "No piece weighs more than this many times the shortest way between its ends.",
            "FACTOR",
        ),
    ] = None


@dataclass(frozen=True)
class Weighting:
    """The weights of a graph's edges, as typed."""

    weight: Annotated[
        str | None,
        flag(
            "--weight",
            "A column, or one number for all edges. Default: the column weight, length or cost, "
            "else 1.",
            "COLUMN",
        ),
    ] = None
    diversity_weight: Annotated[
        str | None,
        flag(
            "--diversity-weight",
            "How much an edge counts when solutions are compared: a column or a number. "
            "Default: the weight for routes and paths, else 1.",
            "COLUMN",
        ),
    ] = None


@dataclass(frozen=True)
class Search:
    """The keywords that every solver takes."""

    k: Annotated[int, flag("-k", "How many solutions.", "K", parser=whole_number)] = 3
    stretch: Annotated[
        float | None,
        number_flag(
            "--stretch",
            "Admit solutions up to this factor worse than the best; inf admits all. "
            "Default: 1.25 for routes, inf for disjoint, else 1.",
            "FACTOR",
        ),
    ] = None
    budget: Annotated[
        float | None,
        number_flag("--budget", "The same limit as a weight, in place of --stretch.", "WEIGHT"),
    ] = None
    objective: Annotated[
        str,
        flag("--objective", "sum: all pairs count. min: the most alike pair decides.", "sum|min"),
    ] = "sum"
    distinct: Annotated[
        bool, flag("--distinct/--no-distinct", "No solution twice, or exactly k with repeats.")
    ] = True
    include_best: Annotated[
        bool | None,
        flag(
            "--include-best/--no-include-best",
            "The first solution is an optimal one. Default: yes, but for disjoint.",
        ),
    ] = None
    exact: Annotated[
        bool, flag("--exact", "Go on until the set is proven optimal, which can take very long.")
    ] = False
    quick: Annotated[
        bool, flag("--quick", "A good set at the price of a heuristic; the bound may be weak.")
    ] = False
    time_limit: Annotated[
        float | None,
        number_flag("--time-limit", "Then stop with the best set so far, as on Ctrl-C.", "SECONDS"),
    ] = None
    seed: Annotated[
        int, flag("--seed", "Decides among equally good answers.", "N", parser=whole_number)
    ] = 0


@dataclass(frozen=True)
class Risks:
    """What disjoint paths avoid sharing."""

    by: Annotated[
        str | None, flag("--by", "Count shared edges, or nodes too. Default: edges.", "edges|nodes")
    ] = None
    risks: Annotated[
        str | None, flag("--risks", "A column of risk groups, such as duct7;bridge2.", "NAME")
    ] = None


def given(*groups: Any) -> dict[str, Any]:
    """The keywords of these groups of flags, but for those that are left to the library."""
    items = (item for group in groups for item in asdict(group).items())
    return {name: value for name, value in items if value is not None}


@dataclass(frozen=True)
class RouteLimits:
    """The keywords that only routes take."""

    max_share: Annotated[
        float | None,
        number_flag(
            "--max-share",
            "No two routes share more than this fraction, from 0 to 1, of the shorter one.",
            "FRACTION",
        ),
    ] = None
    max_detour: Annotated[
        float | None,
        number_flag(
            "--max-detour",
            "No piece off the first route is longer than this many times the piece it replaces; "
            "inf turns it off. Default: 2, or the stretch if that is greater.",
            "FACTOR",
        ),
    ] = None


@dataclass(frozen=True)
class Output:
    """Where a result goes."""

    json: Json = False
    output: Annotated[
        Path | None,
        flag(
            "-o --output",
            "Also write .json, .csv, .geojson, .gpkg, .html, .png, .svg or .pdf.",
            "FILE",
        ),
    ] = None


@dataclass(frozen=True)
class GraphOutput(Output):
    """Where a result on a graph goes."""

    edge_columns: Annotated[
        str | None,
        flag("--edge-columns", "Add these columns of the edges to JSON and CSV, or all.", "A,B"),
    ] = None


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
