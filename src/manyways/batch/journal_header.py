"""Compares a journal's header with the batch that is asked for now, whichever version wrote it."""

import ast
import inspect
from typing import Any

import manyways

_OTHER = {
    "graph": "another graph",
    "weights": "other weights",
    "queries": "other queries",
    "layout": "another layout of rows (its format, columns, demand, shares or loads)",
}


def differences(earlier: dict[str, str], now: dict[str, str]) -> dict[str, str]:
    """For each part of two headers that differs, the words for what the earlier run had."""
    others = {key: text for key, text in _OTHER.items() if earlier.get(key) != now[key]}
    if earlier.get("options") != now["options"]:
        try:
            changed = _changed_options(earlier["options"], now["options"])
        except (KeyError, SyntaxError, ValueError):
            return others | {"options": "other options"}
        if changed:
            others["options"] = f"other options ({', '.join(changed)})"
    return others


def _changed_options(earlier: str, now: str) -> list[str]:
    """The earlier values of those that differ. A keyword that a run lacks has its default."""
    (old_problem, old), (problem, new) = _parse(earlier), _parse(now)
    if old_problem != problem:
        return [f"problem={old_problem!r}"]
    parameters = inspect.signature(getattr(manyways, problem)).parameters
    defaults = {name: _value(repr(parameter.default)) for name, parameter in parameters.items()}
    changed = [name for name, value in old.items() if name not in new or new[name] != value]
    added = [name for name in new if name not in old and new[name] != defaults.get(name)]
    return [f"{name}={old[name]}" for name in changed] + [f"no {name}" for name in added]


def _parse(options: str) -> tuple[str, dict[str, Any]]:
    """From the `repr` of the problem and its keywords, which is how journals hold them."""
    match ast.parse(options, mode="eval").body:
        case ast.List([ast.Constant(str(problem)), ast.Dict(names, values)]):
            return problem, {
                _value(ast.unparse(name)): _value(ast.unparse(value))
                for name, value in zip(names, values, strict=True)
                if name is not None
            }
    raise ValueError(options)


def _value(text: str) -> Any:
    """What is no literal, such as `inf`, stays text. An empty list says as little as None."""
    try:
        value = ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return text
    if isinstance(value, list | tuple):
        return list(value) or None
    return value
