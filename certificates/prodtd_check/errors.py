"""The two ways in which a certificate fails."""


class Rejected(Exception):
    """The certificate does not establish its claim."""


class Unreadable(Rejected):
    """The bytes are no certificate of a known version, or checking them would pass a limit."""
