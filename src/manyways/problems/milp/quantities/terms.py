"""Reads the quantities that count in a distance, from `quantities` or from `variables`."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.weights import Weights
from manyways.problems.milp.model.arrays import LARGEST_COEFFICIENT, Model
from manyways.problems.milp.model.variables import checked_weights, matching, refuse_objects

# Of a model's kinds of names, so many are compared with one that matches nothing.
_MOST_COMPARED = 2000
# A fixed variable counts so little towards a quantity's unit, as it adds nothing to the range.
_FIXED_SHARE = 1e-9


class Quantities(NamedTuple):
    """Each quantity is a column of `model`, which is `original` with perhaps further columns."""

    original: Model
    model: Model
    names: list[str]
    columns: Ints
    terms: csr_array  # the columns' values, from those of the user's model
    unit: Floats  # what 1 in a column is to the user
    weights: Weights
    integral: Flags  # takes only integers
    discrete: Flags  # has only integer variables
    by_range: bool  # differences are divided by their ranges; false for integer variables

    def extended(self, values: Floats) -> Floats:
        """Values for `model`, from those of the user's variables."""
        original = values[: self.terms.shape[1]]
        return np.append(original, self.terms @ original) if self.by_range else original


def of_integers(model: Model, columns: Ints, weights: Weights) -> Quantities:
    """Each of these integer variables is a quantity of its own."""
    names, every = [model.names[column] for column in columns], flags(len(columns)) | True
    terms = csr_array(eye_array(len(model.cost), format="csr")[columns])
    unit = np.ones(len(names))
    return Quantities(model, model, names, columns, terms, unit, weights, every, every, False)


def of_quantities(model: Model, quantities: Any, weights: Any) -> Quantities:
    """The user's quantities, each with a column and a row that ties it to its terms."""
    if not isinstance(quantities, Mapping) or not quantities:
        raise InputError(
            "quantities must be a dict from a name to a pattern, a list of variables or a dict of "
            f'coefficients, such as {{"wind": "wind_*"}}, not {quoted(quantities)}.'
        )
    names, size, count = list(quantities), len(model.cost), len(quantities)
    for name in names:
        if not isinstance(name, str) or not name:
            raise InputError(f"The name of a quantity must be text, not {quoted(name)}.")
    places = {name: column for column, name in enumerate(model.names)}
    rows, units, integral, discrete = [], [], [], []
    for name, spec in quantities.items():
        row = _coefficients(model, places, name, spec)
        discrete.append(bool(model.integer[row != 0].all()))
        integral.append(discrete[-1] and bool((row == np.rint(row)).all()))
        # A power of two rounds nothing, and keeps any unit clear of HiGHS's tolerances.
        largest = np.abs(row * np.where(model.lower < model.upper, 1, _FIXED_SHARE)).max()
        units.append(1.0 if integral[-1] else 2.0 ** (int(np.frexp(largest)[1]) - 1))
        rows.append(csr_array(row[None] / units[-1]))
    terms, endless = csr_array(vstack(rows)), np.full(count, np.inf)
    ties = hstack([terms, diags_array(-np.ones(count))])
    wider = model.widened(-endless, endless, False).with_rows(ties, 0.0, 0.0)
    return Quantities(
        model, wider, names, size + np.arange(count), terms, np.array(units),
        _weights(names, weights), np.array(integral), np.array(discrete), True,
    )  # fmt: skip


def _coefficients(model: Model, places: dict[str, int], name: str, spec: Any) -> Floats:
    """A variable that is named twice counts once, with the later coefficient."""
    refuse_objects(spec, f"The quantity {quoted(name)}")
    if isinstance(spec, Mapping) or hasattr(spec, "to_dict"):
        entries = list(spec.items())
    else:
        single = isinstance(spec, str) or not isinstance(spec, Iterable)
        entries = [(key, 1) for key in ([spec] if single else spec)]
        numbers = [key for key, _ in entries if isinstance(key, Integral)]
        if len(set(numbers)) < len(numbers) == len(model.names):
            raise InputError(
                f"The quantity {quoted(name)} has a number for each variable, but a list holds "
                "column numbers; give coefficients as a dict, such as dict(enumerate(row))."
            )
    if not entries:
        raise InputError(f"The quantity {quoted(name)} is empty; give it a variable or a pattern.")
    row = np.zeros(len(model.cost))
    for key, factor in entries:
        if not isinstance(factor, Real) or not abs(float(factor)) < LARGEST_COEFFICIENT:
            raise InputError(
                f"The quantity {quoted(name)} has the coefficient {quoted(factor)} for "
                f"{quoted(key)}; give a number below 1e15."
            )
        if not (columns := matching(key, model.names, places)):
            raise InputError(
                f"{quoted(key)} in the quantity {quoted(name)} matches no variable of "
                f"{model.title}; some that would are {listed(_suggestions(model, key)[:6])}."
            )
        row[columns] = float(factor)
    return row


def _suggestions(model: Model, key: Any) -> list[str]:
    """Patterns that match something, those most like the key first."""
    kinds = dict.fromkeys(re.sub(r"\d+", "*", name) for name in model.names)
    patterns, text = list(islice(kinds, _MOST_COMPARED)), str(key)
    holding = [one for one in patterns if text.strip("*").casefold() in one.casefold()]
    return list(dict.fromkeys([*holding, *get_close_matches(text, patterns, 6, 0.3), *patterns]))


def _weights(names: list[str], spec: Any) -> Weights:
    if isinstance(spec, Mapping) or hasattr(spec, "to_dict"):
        places, given = {name: place for place, name in enumerate(names)}, [1] * len(names)
        for key, weight in spec.items():
            if not (found := matching(key, names, places)):
                raise InputError(
                    f"{quoted(key)} in diversity_weight names no quantity; those are "
                    f"{listed(names)}."
                )
            for place in found:
                given[place] = weight
        spec = given
    return checked_weights(spec, len(names), lambda place: f"the quantity {quoted(names[place])}")
