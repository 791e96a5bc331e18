"""`manyways milp`."""

from pathlib import Path
from typing import Annotated

import manyways as mw
from manyways.cli.flags import Output, Search, file_argument, flag, real_number
from manyways.errors import InputError, quoted
from manyways.words import typed_number

File = Annotated[Path, file_argument("A model in MPS or LP format; also as gz, bz2 or xz.")]
Variables = Annotated[
    list[str] | None,
    flag(
        "--variables",
        "An integer variable that counts in distances; * stands for any text. May be repeated. "
        "Default: all binary ones, or if none is free the other integers.",
        "NAME",
    ),
]
Quantities = Annotated[
    list[str] | None,
    flag(
        "--quantity",
        "A sum of variables that counts in distances, in place of --variables; * stands for any "
        "text. Repeat it for more quantities, or with the same name for more variables.",
        "NAME=PATTERN",
    ),
]
Weights = Annotated[
    list[str] | None,
    flag(
        "--diversity-weight",
        "How much these variables or quantities count; * stands for any text. May be repeated. "
        "Default: 1.",
        "NAME=NUMBER",
    ),
]
MipGap = Annotated[
    float | None,
    flag(
        "--mip-gap",
        "Stop proving the optimum within this fraction of it, such as 0.03. The limit then rests "
        "on the best solution found. Default: 0.",
        "NUMBER",
        parser=real_number,
    ),
]


def milp(
    file: File,
    search: Search,
    output: Output,
    variables: Variables = None,
    quantity: Quantities = None,
    diversity_weight: Weights = None,
    mip_gap: MipGap = None,
) -> None:
    """Find the k most different optimal, or good, solutions of a mixed-integer model."""
    from manyways.cli.solving import Job

    job = Job(output, file)
    weights = {"*": 1, **dict(map(_weight, diversity_weight))} if diversity_weight else None
    job.solve(
        mw.milp,
        search,
        file,
        variables=variables or None,
        quantities=_quantities(quantity) if quantity else None,
        diversity_weight=weights,
        mip_gap=mip_gap,
    )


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
