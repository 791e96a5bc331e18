"""What a user can tell a reader about a file that does not say it itself."""

from dataclasses import KW_ONLY, dataclass

from manyways.errors import InputError, quoted


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_graph`. None leaves the matter to the file."""

    source_column: str | None = None
    target_column: str | None = None
    header: bool | None = None
    decimal: str | None = None
    _: KW_ONLY
    sheet: str | None = None
    rules: bool | None = None
    layer: str | None = None
    tolerance: float | None = None
    encoding: str | None = None
    network: str | None = None

    def __post_init__(self) -> None:
        require_flag(self.header, "header")
        require_flag(self.rules, "rules")
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {quoted(self.decimal)}.')
        if not isinstance(self.sheet, str | None):
            raise InputError(f"sheet must be a sheet's name, not {quoted(self.sheet)}.")
        if not isinstance(self.layer, str | None):
            raise InputError(f"layer must be a layer's name, not {quoted(self.layer)}.")
        for keyword in ("source_column", "target_column"):
            name = getattr(self, keyword)
            if not isinstance(name, str | None):
                raise InputError(f"{keyword} must be a column's name, not {quoted(name)}.")


def require_flag(value: object, keyword: str) -> None:
    """Refuse anything but True, False and None."""
    if value not in (None, True, False):
        raise InputError(f"{keyword} must be True, False or None, not {quoted(value)}.")
