"""The error that the numerics raise for a caller's mistake."""


class ParameterError(ValueError):
    """An unknown or impossible parameter. The message names it and says what is allowed."""
