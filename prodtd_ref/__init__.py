"""Certified trace distance D = ½‖ρ₁⊗…⊗ρₙ − σ₁⊗…⊗σₙ‖₁ between product quantum states."""

from typing import TYPE_CHECKING

from .errors import CertificationError, InputError

__all__ = ["CertificationError", "InputError", "Result", "copies_needed", "estimate", "estimate_file", "tradeoff"]

if TYPE_CHECKING:
    from .api import copies_needed, estimate, estimate_file, tradeoff
    from .result import Result
else:
    # The command imports this package before it can set up BLAS or answer Ctrl-C, so the rest loads on first use.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import api

        return getattr(api, name)

    def __dir__():
        return sorted({*globals(), *__all__})
