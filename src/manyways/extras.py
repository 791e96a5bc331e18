"""Optional libraries: importing them on demand, and recognising their objects without doing so."""

import json
import os
import shlex
import sys
from importlib import import_module, metadata
from types import ModuleType
from urllib.parse import unquote, urlparse

from manyways.errors import InputError


def require_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """The module; if it is missing, an `InputError` with the command that installs the extra."""
    try:
        return import_module(module)
    except ImportError as error:
        missing = (error.name or module).partition(".")[0]
        raise InputError(
            f"{purpose} needs {missing}, which is not installed; run: {install_command(extra)}"
        ) from None


def is_instance(value: object, module: str, *classes: str) -> bool:
    """`isinstance` for classes of a library, which has no objects unless it is imported already."""
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in classes)


def install_command(extra: str) -> str:
    """The pip command that installs the extra from where this copy of manyways came (PEP 610)."""
    try:
        record = json.loads(metadata.distribution("manyways").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        record = {}
    url, flags = record.get("url"), "--editable " * bool(record.get("dir_info", {}).get("editable"))
    if url is None:
        return f'pip install ".[{extra}]" in a clone of manyways'
    if "vcs_info" in record:
        # The pip of Python 3.11 refuses a URL without a host in this place.
        url, source = url.replace("file:///", "file://localhost/"), record["vcs_info"]
        revision = f"@{source['requested_revision']}" if "requested_revision" in source else ""
        wanted = f"manyways[{extra}] @ {source['vcs']}+{url}{revision}"
    elif url.startswith("file:"):
        path = unquote(urlparse(url).path)
        wanted = f"{path.lstrip('/') if os.name == 'nt' else path}[{extra}]"
    else:
        wanted = f"manyways[{extra}] @ {url}"
    quoted = f'"{wanted}"' if os.name == "nt" else shlex.quote(wanted)
    return f"pip install {flags}{quoted}"
