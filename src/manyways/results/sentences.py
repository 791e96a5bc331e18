"""What a result reaches and proves, in the words that tables, pictures and pages share."""

from collections import Counter
from collections.abc import Mapping
from copy import copy
from math import isclose, isfinite
from typing import Any

from manyways.results.figures import DOWN, UP, measured, measures, percent, rounded, weight_unit
from manyways.results.metadata import Metadata, Shape
from manyways.results.outcome import Outcome, common_edges, metadata_of, overlap_of
from manyways.results.streets import edge_text, street_names, streets_at
from manyways.words import counted, joined, short

_MOST_COMMON = 12
_MOST_DECIMALS = 3


def title(result: Outcome) -> str:
    """Such as "3 routes in town.osm"."""
    metadata = metadata_of(result)
    solutions = counted(len(result), metadata.noun)
    if metadata.network is None or metadata.network.name in ("the graph", "costs"):
        return solutions
    return f"{solutions} in {short(metadata.network.name)}"


def legend_text(result: Outcome, place: int) -> str:
    """A solution's number and weight, such as "2: 1.73 km, 4.2 min"."""
    metadata = metadata_of(result)
    of_model = metadata.shape in (Shape.VARIABLES, Shape.AMOUNTS)
    measure = metadata.weight_column or ("objective" if of_model else "weight")
    figures = {name: texts[0] for name, texts in measures(metadata, [result[place]]).items()}
    if "Weight" in figures:
        figures["Weight"] = f"{short(measure)} {figures['Weight']}"
    return f"{place + 1}: {', '.join(figures.values())}"


def found(result: Outcome, noun: str | None = None) -> str:
    """How many solutions there are, and whether these are all."""
    rest = ", and no more exist within the limits" if result.exhausted else ""
    return f"{counted(len(result), noun or metadata_of(result).short_noun)}{rest}."


def proof(result: Outcome) -> str:
    """What the set reaches, and how much better any other of its size could be."""
    metadata = metadata_of(result)
    if len(result) == 1:
        return "With one solution there is nothing to compare."
    if metadata.sharing is not None:
        return _counted_sharing(result)
    if metadata.overlap:
        return _overlap(result)
    reached = (_closest if metadata.objective == "min" else _summed)(metadata, result.value)
    if settled := _settled(result, "does better"):
        return f"{reached} {settled}"
    if not isfinite(result.bound):
        return f"{reached} Nothing is proven about how much better another set could be."
    bound = _distance(metadata, result.bound, UP)
    gap = f": the gap is {percent(result.gap, UP, 1)}" if result.gap else ""
    return f"{reached} No {_rival(result)} reaches more than {bound}{gap}."


def caption(result: Outcome) -> str:
    """The proof, under a title that has counted the solutions."""
    return f"{found(result)} {proof(result)}" if result.exhausted else proof(result)


def other_objective(result: Outcome) -> list[str]:
    """A sentence on the least distance if the sum was maximised, and the other way round."""
    metadata = metadata_of(result)
    if metadata.overlap or len(result) < 3:
        return []
    if metadata.objective == "min":
        return [_summed(metadata, result.diversity)]
    return [_closest(metadata, result.min_distance)]


def _summed(metadata: Metadata, value: float) -> str:
    return f"They differ by {_distance(metadata, value)}, summed over all pairs."


def _closest(metadata: Metadata, value: float) -> str:
    return f"The closest two differ by {_distance(metadata, value)}."


def _distance(metadata: Metadata, value: float, *way: str) -> str:
    return measured(value, weight_unit(metadata) if metadata.by_weight else None, *way)


def _rival(result: Outcome) -> str:
    """The sets that a bound speaks of: those of the result's size, which may be less than k."""
    return f"set of {len(result):,} within the limits"


def _settled(result: Outcome, better: str) -> str:
    """The sentence for a value that meets its bound, and else nothing."""
    if result.optimal:
        return f"This is proven optimal: no {_rival(result)} {better}."
    if result.value == result.bound and result.best_bound in (None, result.best_weight):
        return f"No {_rival(result)} {better}."
    return ""


def _overlap(result: Outcome) -> str:
    metadata, overlap, size = metadata_of(result), overlap_of(result), len(result)
    noun, worst = metadata.short_noun, metadata.objective == "min" or size == 2
    full = (overlap.full if overlap else 0) * (1 if worst else size * (size - 1) // 2)
    if result.value == 0:
        measure = "length" if metadata.by_weight else "diversity weight"
        reached = f"No two {noun}s share any {measure}"
        if metadata.by_weight and weight_unit(metadata) != "m":
            reached = f"No two {noun}s overlap"
        return f"{reached}." + " This is proven optimal." * result.optimal
    if full:
        value, bound = _apart(result.value / full, max(result.bound, 0) / full)
    else:  # The shortest route has no diversity weight, so there is nothing to take percent of.
        value, bound = rounded(result.value), rounded(result.bound, DOWN)
    if worst:
        reached = f"The two {noun}s{' that overlap most' * (size > 2)} share {value}."
    elif full:
        reached = f"Two {noun}s share {value} on average."
    else:
        reached = f"They share {value}, summed over all pairs."
    limit = f"No {_rival(result)} can share less than {bound}."
    if result.bound <= 0:
        limit = "Another set may share less."
    sentences = reached, _settled(result, "shares less") or limit, percent_basis(result)
    return " ".join(filter(None, sentences))


def _apart(value: float, bound: float) -> tuple[str, str]:
    """The value and the bound in percent, with the decimals that it takes to show a gap."""
    for decimals in range(_MOST_DECIMALS):
        texts = percent(value, decimals=decimals), percent(bound, DOWN, decimals)
        if value == bound or texts[0] != texts[1]:
            break
    return texts


def percent_basis(result: Outcome) -> str:
    """What the percentages of routes are taken of; empty if there are none."""
    metadata, overlap = metadata_of(result), overlap_of(result)
    if overlap is None or not overlap.full:
        return ""
    best, full = f"the best {metadata.short_noun}", _distance(metadata, overlap.full)
    if not metadata.by_weight:
        return f"100% is {best}'s diversity weight, {full}."
    if isclose(overlap.full, result.best_weight):
        return f"100% is {best}'s {short(metadata.weight_column or 'weight')}, {full}."
    # Turn costs are not shared, and an edge that a trip takes twice is shared once.
    return f"100% is {full}, which two copies of {best} would share."


def _counted_sharing(result: Outcome) -> str:
    """The proof for disjoint paths, whose value counts shared resources."""
    metadata, kinds = metadata_of(result), Counter(resource.kind for resource in result.shared)
    parts = [counted(kinds[kind], kind) for kind in ("edge", "node", "group") if kind in kinds]
    reached = f"They share {joined(parts) or 'nothing'}"
    if parts:
        where = "for the worst pair" if metadata.objective == "min" else "over all pairs"
        reached += f", which counts {result.value:,} {where}"
    weight = measured(sum(path.weight for path in result), weight_unit(metadata))
    if result.optimal:
        proof = "No set shares less, and none that shares as little weighs less."
        return f"{reached}, and weigh {weight} together. {proof}"
    return f"{reached}, and weigh {weight} together. No set counts less than {result.bound:,}."


def ends(result: Outcome, typed: Mapping[Any, str] | None = None) -> list[str]:
    """A sentence on where walks start, stop and end; none if it would give only two labels.

    `typed` has, by label, the points that the user typed for nodes.
    """
    metadata, typed = metadata_of(result), typed or {}
    if metadata.shape is not Shape.WALK or (network := metadata.network) is None:
        return []
    parts, telling = [], bool(metadata.stops)
    for node, role in metadata.marks:
        label, streets = network.labels[node], streets_at(network, node)
        name, point = short(network.labels.shown(label)), typed.get(label)
        telling |= bool(streets or point)
        if streets:
            name = f"{streets} ({short(point) if point else f'node {name}'})"
        elif point:
            name = f"{short(point)} (node {name})"
        parts.append(f"{role} {name}")
    text = " ".join(parts)
    return [f"{text[0].upper()}{text[1:]}."] if telling else []


def all_share(count: int, what: str) -> str:
    """Such as "Both share 3 edges", without a full stop."""
    return f"{'Both' if count == 2 else f'All {count:,}'} share {what}"


def in_common(result: Outcome) -> list[str]:
    """A sentence on the edges or elements that all solutions have, if they are several sets."""
    metadata = metadata_of(result)
    if len(result) < 2 or metadata.shape not in (Shape.EDGES, Shape.CUT, Shape.ELEMENTS):
        return []
    if metadata.shape is Shape.ELEMENTS and hasattr(result[0], "value"):
        return []  # An oracle's solutions need not be sets.
    places, edges = common_edges(result)
    if (network := metadata.network) is None:
        elements = copy(result[0]).edges
        noun, texts = "element", [short(elements[place]) for place in places[:_MOST_COMMON]]
    else:
        first = edges[:_MOST_COMMON]
        noun, named = "edge", zip(first.tolist(), street_names(network, first), strict=True)
        texts = [edge_text(network, edge) + f" ({name})" * bool(name) for edge, name in named]
    if not texts:
        return [f"No {noun} is in {'both' if len(result) == 2 else f'all {len(result):,}'}."]
    more = f" and {len(edges) - len(texts):,} more" if len(edges) > len(texts) else ""
    return [f"{all_share(len(result), counted(len(edges), noun))}: {', '.join(texts)}{more}."]
