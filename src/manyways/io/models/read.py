"""From a path to a model, in whichever of the two formats the file is."""

import os
import re
from typing import Any

from manyways.errors import InputError, issue_warnings
from manyways.io.models.lp import read_lp
from manyways.io.models.mps import read_mps
from manyways.io.texts.text import read_text

_MPS_START = re.compile(r"(NAME|OBJSENSE|OBJNAME|ROWS)\b", re.IGNORECASE)


def read_model(path: str | os.PathLike[str]) -> tuple[Any, str, tuple[str, ...]]:
    """The `HighsLp` in a file, the file's name as messages show it, and its input warnings.

    The readers of HiGHS are not used, since they misread some ordinary files without a word.
    """
    text = read_text(path, takes_encoding=False)
    draft = read_mps(text) if _MPS_START.match(text.first_statement("*")[1]) else read_lp(text)
    if not draft.columns:
        raise InputError(f"{text.name} holds no variables; give a model in MPS or LP format.")
    return draft.finished(), text.name, issue_warnings(draft.input_warnings.values())
