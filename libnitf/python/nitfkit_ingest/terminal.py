"""Text that is safe to store and to show."""
import os

CONTROLS = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7f, 0xa0))}


def readable(name: str) -> str:
    """A file's name need not be UTF-8, and JSON must be."""
    return os.fsencode(name).decode(errors="backslashreplace")


def printable(text: str) -> str:
    return readable(text).translate(CONTROLS)
