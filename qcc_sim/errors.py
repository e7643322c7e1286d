"""The exceptions that bad input raises. Each message names the cause in one line."""


class QccError(ValueError):
    """Base of every error that a user can mend by changing the input."""


class ArgumentError(QccError):
    """An argument is of the wrong kind, out of range or an unknown name."""


class CodeError(QccError):
    """The polynomials or generators do not define a quantum code."""


class FormatError(QccError):
    """A text or a file cannot be read, or can be read in more than one way."""


class TooLargeError(QccError):
    """The request is beyond a stated limit. Raised before any of the work is done."""


class OutputError(QccError):
    """A file cannot be written, or writing it would lose what is there."""


class BackendError(QccError):
    """A backend cannot be reached, cannot run the circuit, or did not finish the job."""


class MissingExtraError(QccError, ImportError):
    """An optional dependency is not installed."""
