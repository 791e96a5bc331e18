"""Which library a model belongs to, and the way back for a solution's values.

No library is imported unless its model is given.
"""

import sys
from collections.abc import Container, Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from manyways.errors import InputError, listed

# Our module, and the module and the name of the library's class of models.
_LIBRARIES = (
    ("from_pyomo", "pyomo.core.base.block", "BlockData"),
    ("from_pulp", "pulp", "LpProblem"),
    ("from_linopy", "linopy", "Model"),
)


def adapter_for(model: Any) -> ModuleType | None:
    for adapter, module, name in _LIBRARIES:
        if isinstance(model, getattr(sys.modules.get(module), name, ())):
            return import_module(f"{__package__}.{adapter}")
    return None


def require_known(names: Iterable[str], known: Container[str], owner: str, other: str) -> None:
    """Raise before anything is loaded, if `owner` has variables that `other` lacks."""
    if missing := [name for name in names if name not in known]:
        raise InputError(
            f"The {owner} has variables that the {other} lacks: {listed(missing)}. Load it into "
            "the model that was solved, or a copy of that."
        )


class Source:
    """The user's own object, if the model came as one. A pickle leaves it behind."""

    def __init__(self, model: Any = None) -> None:
        self._model = model

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Source, ()

    def load(self, values: Mapping[str, float], model: Any = None) -> None:
        """Write the values, by name, into the given model or else into this one."""
        model = self._model if model is None else model
        if model is None:
            raise InputError(
                "This solution holds no Pyomo, PuLP or linopy model; give one, as in "
                "solution.load(model), or read solution.values."
            )
        if (adapter := adapter_for(model)) is None:
            raise InputError(
                f"load takes a Pyomo, PuLP or linopy model, not a {type(model).__name__}; for "
                "others, read solution.values."
            )
        adapter.load(model, values)
