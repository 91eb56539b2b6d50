"""Errors that are shown to the user as they are, with no traceback."""


class InputError(Exception):
    """Input was refused (exit 2). The message names the file, the place and the cause."""


class IncompleteFileError(InputError):
    """The publisher's file is not all there. `source` is set where its header told whose it is."""

    source: str | None = None


class EmptyFileError(IncompleteFileError):
    """The file has no data rows."""


class CutShortError(IncompleteFileError):
    """The file ends in the middle of a row or of its compressed stream."""


class OperationError(Exception):
    """The input was fine but the work could not be done (exit 1): no network, a busy warehouse."""
