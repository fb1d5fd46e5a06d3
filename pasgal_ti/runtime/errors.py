"""What the runtime raises."""


class CompilerError(RuntimeError):
    """A kernel's machine code could not be made. The message is one line that says why."""
