"""The loads of a batch as a table, a layer or a picture."""

from pathlib import Path

import numpy as np
import polars as pl

from manyways.arrays import Floats
from manyways.batch.answers import Ends
from manyways.batch.columns import Columns
from manyways.batch.rows import KINDS, LAYERS, Layout
from manyways.errors import InputError
from manyways.extras import require_extra
from manyways.graph.network import Network
from manyways.io.atomic import replacing
from manyways.results.files.layers import lines_of, require_layer, write_layer

_PICTURES = (".png", ".svg", ".pdf")


def check_loads_name(path: Path) -> None:
    if path.suffix.lower() in _PICTURES:
        for module in ("matplotlib", "networkx"):
            require_extra(module, "plot", f"Writing {path}")
    elif path.suffix.lower() not in KINDS:
        raise InputError(
            f"Cannot tell which format to write from the name {path}; end it with .csv, .parquet, "
            ".jsonl, .gpkg, .geojson, .png, .svg or .pdf."
        )


def check_loads_subject(path: Path, network: Network) -> None:
    """Refuse, before any work, a network whose loads this format cannot hold."""
    if path.suffix.lower() in _PICTURES:
        from manyways.results.pictures.loads import require_drawable

        require_drawable(path, network)
    elif KINDS[path.suffix.lower()] in LAYERS:
        require_layer(path, network)


def write_loads(path: Path, network: Network, by_arc: Floats, integers: bool, about: str) -> None:
    """A row for each link and each direction that it has. `integers` speaks of the labels."""
    if path.suffix.lower() in _PICTURES:
        from manyways.results.pictures.loads import draw_loads

        with replacing(path) as draft:
            draw_loads(network, by_arc[::2] + by_arc[1::2], about, draft)
        return
    layout = Layout(KINDS[path.suffix.lower()], integers, False)
    columns = Columns(layout, network)
    arcs = np.arange(0, len(by_arc), 2 if network.directed else 1)
    edges, against = arcs >> 1, arcs % 2 == 1
    tails, heads = network.tails[edges], network.heads[edges]
    tails, heads = np.where(against, heads, tails), np.where(against, tails, heads)
    backward = against if network.backward is None else against ^ network.backward[edges]
    table = pl.DataFrame({"edge_id": network.user_ids(edges)}).with_columns(
        direction=columns.cells(pl.Series(["forward", "backward"])).gather(1 * backward),
        source=columns.ends(Ends(tails, network.labels.at(tails))),
        target=columns.ends(Ends(heads, network.labels.at(heads))),
        load=columns.cells(pl.Series(by_arc[arcs])),
    )
    if layout.kind in LAYERS:
        write_layer(path, [(table, lines_of(network, edges, starts=tails))], network, "loads")
        return
    with replacing(path) as draft, draft.open("wb") as file:
        if layout.kind == "parquet":
            table.write_parquet(file)
        else:
            file.write(layout.header(table.columns) + layout.encode(table))
