"""The words of a picture."""

from manyways.graph.network import Network
from manyways.results.figures import measures
from manyways.results.figures import rounded as rounded
from manyways.results.metadata import Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.words import counted
from manyways.words import short as short


def title(result: Outcome) -> str:
    metadata = metadata_of(result)
    found = counted(len(result), metadata.noun)
    if metadata.network is None or metadata.network.name in ("the graph", "costs"):
        return found
    return f"{found} in {short(metadata.network.name)}"


def legend_text(result: Outcome, place: int) -> str:
    metadata = metadata_of(result)
    of_model = metadata.shape in (Shape.VARIABLES, Shape.AMOUNTS)
    measure = metadata.weight_column or ("objective" if of_model else "weight")
    figures = {title: texts[0] for title, texts in measures(metadata, [result[place]]).items()}
    if "Weight" in figures:
        figures["Weight"] = f"{short(measure)} {figures['Weight']}"
    return f"{place + 1}: {', '.join(figures.values())}"


def credit(network: Network) -> str:
    """The credit that OpenStreetMap's licence asks for, if the data looks like theirs."""
    tagged = not {"osmid", "highway"}.isdisjoint(network.columns)
    return "© OpenStreetMap contributors" if tagged or ".osm" in network.name.lower() else ""
