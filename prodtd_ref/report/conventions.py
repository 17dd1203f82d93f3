"""What the symbols mean. The help needs these before any heavy module has loaded."""

CONVENTIONS = "D = ½‖ρ − σ‖₁, from 0 to 1; error probability = (1 − D)/2, at equal priors"
ERRORS = "a test T says ρ, and its errors are α = Tr ρ(1 − T) and β = Tr σT"
