"""A result as a notebook shows it: a short table, and what is proven."""

from collections.abc import Iterable
from copy import copy
from html import escape

from manyways.results.figures import measures, rounded
from manyways.results.metadata import AmountMetadata, Metadata, Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.sentences import caption, ends, in_common, title
from manyways.results.solution import Solution
from manyways.results.streets import main_streets
from manyways.words import first_few, printable, short

_MOST_ROWS = 10
_MOST_ITEMS = 6


def notebook_html(result: Outcome) -> str:
    """An HTML fragment whose size depends neither on k nor on the size of a solution."""
    metadata = metadata_of(result)
    shown = result[:_MOST_ROWS]
    columns = {"#": [str(row + 1) for row in range(len(shown))]}
    if metadata.shape is not Shape.POINTS:
        column = f" ({short(metadata.weight_column)})" if metadata.weight_column else ""
        for name, texts in measures(metadata, shown).items():
            columns[name + column * (name == "Weight")] = texts
    rows = [
        {name: texts[row] for name, texts in columns.items()} | _cells(copy(one), metadata, row)
        for row, one in enumerate(shown)
    ]
    if metadata.shape is Shape.WALK and any(streets := main_streets(metadata, shown)):
        for cells, text in zip(rows, streets, strict=True):
            nodes = cells.pop("Nodes")
            cells["Via"] = text or nodes
    body = "".join(f"<tr>{_tagged('td', row.values())}</tr>" for row in rows)
    hidden = len(result) - len(rows)
    lines = [f"... and {hidden:,} more; to_pandas() gives them all."] if hidden else []
    lines += [*ends(result), *in_common(result), caption(result), *result.notes]
    # These classes keep MathJax 2 and 3 from reading "$" in a label as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{_tagged("strong", [title(result)])}'
        f"<table><thead><tr>{_tagged('th', rows[0])}</tr></thead><tbody>{body}</tbody></table>"
        f"{_tagged('p', lines)}</div>"
    )


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(printable(text))}</{tag}>" for text in texts)


def _cells(solution: Solution, metadata: Metadata, row: int) -> dict[str, str]:
    """The cells that describe a solution, by the titles of their columns."""
    if metadata.shape is Shape.POINTS:
        return {"Row": str(solution.edge_ids[0]), "Point": short(solution.nodes[0])}
    if isinstance(metadata, AmountMetadata):
        names, amounts = list(metadata.ranges), metadata.amounts[row].tolist()
        parts = [f"{short(names[at])} {rounded(amounts[at])}" for at in metadata.worth_showing]
        shown = first_few(parts, _MOST_ITEMS, "…")
        return {"Quantities" if metadata.quantities else "Variables": shown}
    if hasattr(solution, "value"):
        return {"Solution": short(solution.value)}
    size, network = len(solution.edge_ids), metadata.network
    items: Iterable[str]
    if network is None:
        noun, items = "Elements", map(short, solution.edges)
    elif metadata.shape is Shape.WALK:
        # Alternatives begin and end alike, so evenly spaced nodes tell more than the first.
        places = sorted({size * part // (_MOST_ITEMS - 1) for part in range(_MOST_ITEMS)})
        stops = (short(network.labels.shown(solution.nodes[place])) for place in places)
        link = " > " if len(places) > size else " … "
        return {"Edges": f"{size:,}", "Nodes": link.join(stops)}
    else:
        link, noun = " > " if network.directed else " - ", "Edges"
        name = network.labels.shown
        items = (link.join(short(name(end)) for end in edge[:2]) for edge in solution.edges)
    return {"Size": f"{size:,}", noun: first_few(items, _MOST_ITEMS, "…")}
