"""pvlib's world maps and its solar position, without ``import pvlib``, which loads scipy and takes most of a second."""

from functools import cache
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

_PACKAGE = find_spec("pvlib")
if _PACKAGE is None or _PACKAGE.origin is None:
    raise ModuleNotFoundError("satmap needs pvlib", name="pvlib")

FOLDER = Path(_PACKAGE.origin).parent


@cache
def spa() -> ModuleType:
    """A private copy of ``pvlib.spa``, which needs numpy alone."""
    spec = spec_from_file_location("pvlib.spa", FOLDER / "spa.py")
    assert spec is not None and spec.loader is not None
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
