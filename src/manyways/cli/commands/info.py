"""`manyways info`."""

from manyways.cli.flags import Json, Reading


def info(reading: Reading, json: Json = False) -> None:
    """Show how a file is read: size, direction, columns, nodes."""
    from manyways.cli.overview import show_overview

    show_overview(reading.read(), json)
