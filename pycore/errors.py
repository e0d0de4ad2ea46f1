"""The error that users see."""


class PydisconError(Exception):
    """Bad input or a broken set-up. The text is one sentence with the cause and the remedy."""
