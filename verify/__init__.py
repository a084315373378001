"""Re-derives the claims of papers in mathematical epidemiology. docs/python.md describes these names.

They are the whole public interface: every submodule is internal.
"""

from typing import TYPE_CHECKING

__all__ = [
    "Derivation",
    "InputError",
    "Limits",
    "Model",
    "Paper",
    "Query",
    "Report",
    "Result",
    "build_model",
    "check",
    "derive",
    "extract",
    "load",
    "loads",
    "render",
]

if TYPE_CHECKING:
    from verify.api import (
        Derivation,
        InputError,
        Limits,
        Model,
        Paper,
        Query,
        Report,
        Result,
        build_model,
        check,
        derive,
        extract,
        load,
        loads,
        render,
    )
else:

    def __getattr__(name: str) -> object:
        """SymPy takes a second to import, which `epiverify --help` should not wait for."""
        if name not in __all__:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        from verify import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__
