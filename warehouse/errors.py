"""Errors that are shown to the user as they are, with no traceback."""


class InputError(Exception):
    """Input was refused (exit 2). The message names the file, the place and the cause."""


class EmptyFileError(InputError):
    """The file has no data rows."""


class CutShortError(InputError):
    """The file ends in the middle of a row or of its compressed stream."""


class OperationError(Exception):
    """The input was fine but the work could not be done (exit 1): no network, a busy warehouse."""
