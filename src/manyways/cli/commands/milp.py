"""`manyways milp`: the command that finds diverse solutions of a model in an MPS or LP file."""

from pathlib import Path

import manyways as mw
from manyways.cli.flags import Output, Search, file_argument, flag, number_flag
from manyways.errors import InputError, quoted
from manyways.words import typed_number


def milp(
    *,
    file: Path = file_argument("A model in MPS or LP format; also as gz, bz2 or xz."),
    search: Search,
    output: Output,
    variables: list[str] | None = flag(
        "An integer variable that counts in distances; * stands for any text. May be repeated. "
        "Default: all binary ones, or if none is free the other integers.",
        "NAME",
    ),
    quantity: list[str] | None = flag(
        "A sum of variables that counts in distances, in place of --variables; * stands for any "
        "text. Repeat it for more quantities, or with the same name for more variables.",
        "NAME=PATTERN",
    ),
    diversity_weight: list[str] | None = flag(
        "How much these variables or quantities count; * stands for any text. May be repeated. "
        "Default: 1.",
        "NAME=NUMBER",
    ),
    mip_gap: float | None = number_flag(
        "Stop proving the optimum within this fraction of it, such as 0.03. The limit then rests "
        "on the best solution found. Default: 0.",
        "NUMBER",
    ),
) -> None:
    """Find the k most different optimal, or good, solutions of a mixed-integer model."""
    from manyways.cli.solving import Job

    job = Job(output, file)
    weights = {"*": 1, **dict(map(_weight, diversity_weight))} if diversity_weight else None
    quantities = _quantities(quantity) if quantity else None
    distance = {"variables": variables or None, "quantities": quantities}
    job.solve(mw.milp, search, file, **distance, diversity_weight=weights, mip_gap=mip_gap)


def _quantities(texts: list[str]) -> dict[str, list[str]]:
    quantities: dict[str, list[str]] = {}
    for text in texts:
        name, _, pattern = (part.strip() for part in text.partition("="))
        if not name or not pattern:
            raise InputError(
                f"--quantity takes NAME=PATTERN, such as wind=wind_*, not {quoted(text)}."
            )
        quantities.setdefault(name, []).append(pattern)
    return quantities


def _weight(text: str) -> tuple[str, float]:
    name, _, weight = text.rpartition("=")
    if (number := typed_number(weight)) is None:
        raise InputError(f"diversity_weight takes NAME=NUMBER, not {quoted(text)}.")
    return name or "*", number
