"""Certified trace distance D = ½‖ρ₁⊗…⊗ρₙ − σ₁⊗…⊗σₙ‖₁ between product quantum states."""

from .api import copies_needed, estimate, estimate_file
from .errors import CertificationError, InputError
from .result import Result

__all__ = ["CertificationError", "InputError", "Result", "copies_needed", "estimate", "estimate_file"]
