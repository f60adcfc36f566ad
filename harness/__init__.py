"""Over-the-air antenna measurements. The names in `__all__` are the public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.analysis.results import MeasurementResult, Result
    from harness.api.public import integrate, integrate_file, reanalyse, resume, run
    from harness.errors import BenchError, InputError, Interrupted

__all__ = [
    "BenchError",
    "InputError",
    "Interrupted",
    "MeasurementResult",
    "Result",
    "integrate",
    "integrate_file",
    "reanalyse",
    "resume",
    "run",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, because every pytest run on the machine loads this package for its plug-in."""
    if name not in __all__:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    home = "analysis.results" if name.endswith("Result") else "errors" if name[0].isupper() else "api.public"
    return getattr(import_module(f"harness.{home}"), name)
