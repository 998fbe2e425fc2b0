"""Keeping a spreadsheet from running a CSV cell as a formula, in a way that can be undone."""

import re

_START = r"(?:[\t\r\n]|\s*[=+\-@＝＋－＠])"
# Text that looks guarded already gets one more apostrophe, so that exactly one comes off.
_NEEDS_GUARD = re.compile(f"'*{_START}")
_PLAIN_NUMBER = re.compile(r"-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")

GUARDED = re.compile(f"'+{_START}")


def guarded(text: str) -> str:
    return f"'{text}" if _NEEDS_GUARD.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if GUARDED.match(text) else text
