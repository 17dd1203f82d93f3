"""Limits on an input. They keep every instance that is accepted within what the checker reads."""

FILE_BYTES = 2**28
INSTANCE_BYTES = 2**29
SITES = 10**6
DIMENSION = 256
# The outcomes of a distribution, whose matrix is never written out.
OUTCOMES = 2**17
# The entries of one array that holds many qubits, before it is factored.
ENTRIES = 2**24
COPIES = 10**12
# A certificate also spells differences of two states, which have twice as many digits.
DIGITS = 8_000
EXPONENT = 8_000
LABEL = 1_000
# A number of this length is within the limit on digits at any dimension.
SHORT_BITS = 3_000


def state_digits(size: int) -> int:
    """The longest common denominator of a state. Elimination makes numbers about `size` times as long."""
    return min(DIGITS, 64_000 // min(size, 64))


def bits(digits: int) -> int:
    """The bit length of the longest integer with so many digits, or one more."""
    return digits * 3_321_929 // 10**6 + 1
