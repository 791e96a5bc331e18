"""Pictures of a result: `compose` builds a `Scene`, which `figure` or `page` draws.

Matplotlib and Plotly are imported only when a picture is asked for.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from manyways.extras import require_extra
from manyways.results.outcome import Outcome

PICTURES = (".html", ".png", ".svg", ".pdf")


def plot(result: Outcome, ax: Any) -> Any:
    """Draw the result on Matplotlib's axes, for `Result.plot`."""
    _require("matplotlib", "A picture")
    from manyways.results.pictures.figure import show

    return show(result, ax)


def picture_writer(path: Path) -> Callable[[Outcome, Path], None]:
    """The function that writes this kind of file, or an `InputError` if a library is missing."""
    if path.suffix.lower() == ".html":
        _require("plotly", f"Writing {path}")
        from manyways.results.pictures.page import write_page

        return write_page
    _require("matplotlib", f"Writing {path}")
    from manyways.results.pictures.figure import write_picture

    return write_picture


def _require(renderer: str, purpose: str) -> None:
    for module in (renderer, "networkx"):
        require_extra(module, "plot", purpose)
