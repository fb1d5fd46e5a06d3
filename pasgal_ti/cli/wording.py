"""Small helpers for what commands say."""

import sys


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """The number with its noun, as in "1 path" or "2 paths"."""
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def complain(message: str) -> None:
    """Print one line on standard error."""
    one_line = " ".join(message.splitlines())
    print(f"pasgal-ti: {printable(one_line)}", file=sys.stderr)


def about_the_cache(obstacle: str) -> str:
    return (
        f"compiled kernels cannot be kept: {obstacle}; PASGAL_TI_CACHE can name a folder of "
        "your own"
    )
