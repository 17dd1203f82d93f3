"""The errors that the estimator raises on purpose."""


class InputError(ValueError):
    """The input or an option cannot be used. The message names the place and the cause."""


class CertificationError(RuntimeError):
    """No answer could be certified: the search failed, a worker was lost, or the checker refused."""
