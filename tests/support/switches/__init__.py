"""Switches: context managers that steer the product from inside, each named for its effect.

Most make a tiny input, which enumeration can check, take the way that a large one takes. Only this
package patches manyways, in a module for each layer, so a renamed private name is mended here
alone. A name is patched in the module that looks it up, which may not be the one that defines it.
"""

from pkgutil import resolve_name
from unittest.mock import patch


def recording(target):
    """Gives a mock that records each call of the function with this dotted name."""
    return patch(target, autospec=True, side_effect=resolve_name(target))
