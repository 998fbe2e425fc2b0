"""Kernels that find rows, cells and numbers in bytes, which end with a line feed.

Decimal numbers are rounded exactly as Python's `float` rounds them.
"""

import numpy as np

from ...algorithms.arrays import Floats, Ints
from ...algorithms.jit import kernel, leaf
from ...algorithms.rounding import product_with_error

BLANKS = 0
"""The delimiter that stands for any run of spaces and tabs."""

BAD_QUOTE = -1
"""The width of a row in which a quote is not closed where a cell ends."""

_TAB, _NEWLINE, _SPACE, _QUOTE = b'\t\n "'

# What the kernel says of a cell, as bits.
EMPTY = 1
OTHER = 2  # Not a plain number.
POINT = 4  # Has a decimal point.
COMMA = 8  # Has a decimal comma.
UNCLEAR = 16  # That mark could also group thousands, as in 1,234.
WHOLE = 32  # A 64-bit integer, perhaps written as 12.0 or 1e+05.
PADDED = 64  # Has a plus or a leading zero, which as an id would set it apart from the number.
INEXACT = 128  # A number that is left to `float`.

_PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE, _E, _SMALL_E = b"+,-.09Ee"
_POWERS = np.array([float(10**exponent) for exponent in range(23)])
_EXACT = 2**53
_TENTH_OF_LARGEST = (2**63 - 1) // 10


@leaf
def _skip_blanks(data: Ints, at: int, delimiter: int) -> int:
    while data[at] == _SPACE or (data[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


@leaf
def _closing_quote(data: Ints, at: int, delimiter: int) -> int:
    """Where the quote before `at` closes, or -1. Only delimited cells may span lines."""
    while at < len(data) - 1 and (delimiter != BLANKS or data[at] != _NEWLINE):
        if data[at] == _QUOTE:
            if data[at + 1] != _QUOTE:
                return at
            at += 1
        at += 1
    return -1


@leaf
def _cell(data: Ints, at: int, delimiter: int) -> tuple[int, int, int]:
    """A cell's start, its end (-1 for a bad quote), and the next cell's start or the line feed.

    With a real delimiter, the third value is that of the delimiter itself.
    """
    start = at = _skip_blanks(data, at, delimiter)
    bad_quote = False
    if data[at] == _QUOTE:
        end = _closing_quote(data, at + 1, delimiter)
        if end >= 0:
            after = _skip_blanks(data, end + 1, delimiter)
            spaced = delimiter == BLANKS and after > end + 1
            if spaced or data[after] == delimiter or data[after] == _NEWLINE:
                return start + 1, end, after
        bad_quote = delimiter != BLANKS
    if delimiter == BLANKS:
        while data[at] != _SPACE and data[at] != _TAB and data[at] != _NEWLINE:
            at += 1
        return start, at, _skip_blanks(data, at, delimiter)
    while data[at] != delimiter and data[at] != _NEWLINE:
        at += 1
    end = at
    while end > start and (data[end - 1] == _SPACE or data[end - 1] == _TAB):
        end -= 1
    return start, -1 if bad_quote else end, at


@kernel
def scan_rows(data: Ints, delimiter: int, row_start: Ints, width: Ints) -> int:
    """Fill in each row's start and number of cells (0 if all are empty); return the count."""
    rows, at = 0, len(data) * 0  # A literal 0 would have the helpers compiled twice.
    while at < len(data) and rows < len(row_start):
        at = _skip_blanks(data, at, delimiter)
        row_start[rows] = at
        cells = 0
        filled = bad_quote = False
        while True:
            start, end, at = _cell(data, at, delimiter)
            cells += 1
            filled |= end > start
            bad_quote |= end < 0
            if data[at] == _NEWLINE:
                break
            at += delimiter != BLANKS
        width[rows] = BAD_QUOTE if bad_quote else cells * filled
        rows += 1
        at += 1
    return rows


@kernel
def find_cells(
    data: Ints, delimiter: int, row_start: Ints, skip: int, take: Ints, starts: Ints, ends: Ints
) -> None:
    """Fill in the bounds of `take[row]` cells after the first `skip`. Missing cells are empty.

    `row_start` moves on to the cell after them.
    """
    found = 0
    for row in range(len(row_start)):
        at = int(row_start[row])
        for column in range(skip + take[row]):
            start, end, at = _cell(data, at, delimiter)
            if delimiter != BLANKS and data[at] != _NEWLINE:
                at += 1
            if column >= skip:
                starts[found] = start
                ends[found] = max(start, end)
                found += 1
        row_start[row] = at


@leaf
def _equal(data: Ints, start: int, other_start: int, length: int) -> bool:
    same = 0
    while same < length and data[start + same] == data[other_start + same]:
        same += 1
    return same == length


@kernel
def number_cells(data: Ints, starts: Ints, ends: Ints, slots: Ints, code: Ints, first: Ints) -> int:
    """Give equal cells one `code`, list each code's `first` cell, and return the count of codes.

    `slots` is an open hash table of -1s with a power of two of rows. A row holds a cell's start,
    and its length and code in one number, so that a look-up touches little memory.
    """
    mask = len(slots) - 1
    # Hashing in a pass of its own lets the processor overlap the look-ups.
    for cell in range(len(starts)):
        digest = 2166136261
        for at in range(starts[cell], ends[cell]):
            digest = ((digest ^ int(data[at])) * 16777619) & 0xFFFFFFFF
        code[cell] = (((digest ^ (digest >> 15)) * 0x2C1B3C6D) >> 12) & mask & 0x7FFFFFFF
    codes = 0
    for cell in range(len(starts)):
        slot, start, length = int(code[cell]), starts[cell], ends[cell] - starts[cell]
        while slots[slot, 0] >= 0:
            if slots[slot, 1] >> 32 == length and _equal(data, start, slots[slot, 0], length):
                break
            slot = (slot + 1) & mask
        if slots[slot, 0] < 0:
            slots[slot, 0], slots[slot, 1] = start, length << 32 | codes
            first[codes] = cell
            codes += 1
        code[cell] = slots[slot, 1] & 0xFFFFFFFF
    return codes


@kernel
def _copy_cells(data: Ints, starts: Ints, ends: Ints, joined: Ints) -> None:
    size = 0
    for cell in range(len(starts)):
        for at in range(starts[cell], ends[cell]):
            joined[size] = data[at]
            size += 1
        size += 1


def join_cells(data: Ints, starts: Ints, ends: Ints) -> bytes:
    """The cells' bytes, each followed by a zero byte."""
    joined = np.zeros(int((ends - starts).sum()) + len(starts), np.uint8)
    _copy_cells(data, starts, ends, joined)
    return joined.tobytes()


@kernel
def parse_integers(data: Ints, starts: Ints, ends: Ints, wholes: Ints) -> bool:
    """Fill in the values, as long as every cell is an integer in its one plain spelling.

    Most files hold nothing else, and so never wait for `parse_numerals` to compile.
    """
    for cell in range(len(starts)):
        negative = data[starts[cell]] == _MINUS
        start, end = starts[cell] + negative, ends[cell]
        if not 0 < end - start <= 18 or (data[start] == _ZERO and end - starts[cell] > 1):
            return False
        number = 0
        for at in range(start, end):
            if not _ZERO <= data[at] <= _NINE:
                return False
            number = number * 10 + (np.int64(data[at]) - _ZERO)
        wholes[cell] = -number if negative else number
    return True


@kernel
def parse_columns(data: Ints, row_start: Ints, skip: int, values: Ints) -> bool:
    """Fill in `values[column, row]` from the words after the first `skip`, if all are integers."""
    for row in range(len(row_start)):
        at = row_start[row]
        for column in range(-skip, len(values)):
            negative = data[at] == _MINUS
            start = at = at + negative
            number = 0
            while data[at] > _SPACE and (column < 0 or _ZERO <= data[at] <= _NINE):
                number = number * 10 + (np.int64(data[at]) - _ZERO)
                at += 1
            ended = data[at] == _SPACE or data[at] == _TAB or data[at] == _NEWLINE
            if not ended or data[start] == _QUOTE or not 0 < at - start <= 15:
                return False
            if column >= 0:
                values[column, row] = -number if negative else number
            while data[at] == _SPACE or data[at] == _TAB:
                at += 1
    return True


@leaf
def _quotient(mantissa: int, power: float) -> float:
    """`mantissa / power` for a mantissa beyond 2^53, or NaN if too close to a tie to tell.

    The remainder of the rounded quotient is found exactly, with Dekker's product (1971).
    """
    high = float(mantissa)
    rough = high / power
    product, error = product_with_error(rough, power)
    rest = (((high - product) - error) + float(mantissa - int(high))) / power
    return rough + rest if rough + rest * 1.000001 == rough + rest * 0.999999 else np.nan


@leaf
def _scaled(mantissa: int, scale: int) -> float:
    """`mantissa * 10^scale`, correctly rounded, or NaN."""
    if scale == 0 or mantissa == 0:
        return float(mantissa)
    if mantissa <= _EXACT and abs(scale) < len(_POWERS):
        return mantissa * _POWERS[scale] if scale > 0 else mantissa / _POWERS[-scale]
    if -len(_POWERS) < scale < 0 and mantissa < 9 * 10**18:
        return _quotient(mantissa, _POWERS[-scale])
    return np.nan


@leaf
def _digits(data: Ints, at: int, end: int, number: int) -> tuple[int, int, int]:
    """Append digits to `number`; return it (-1 on overflow), the count taken, and their end.

    Zeros at the end that would overflow are passed over, and not counted.
    """
    taken = 0
    while at < end and _ZERO <= data[at] <= _NINE:
        digit = int(data[at]) - _ZERO
        if 0 <= number < _TENTH_OF_LARGEST or (number == _TENTH_OF_LARGEST and digit <= 7):
            number = number * 10 + digit
            taken += 1
        elif digit:
            number = -1
        at += 1
    return number, taken, at


@leaf
def _numeral(data: Ints, start: int, end: int) -> tuple[int, float, int]:
    """The bits, the value and the integer value of a number without a sign."""
    whole, taken, at = _digits(data, start, end, 0)
    length = at - start
    whole = mantissa = whole if taken == length else -1
    kind = PADDED if length > 1 and data[start] == _ZERO else 0
    decimals = scale = 0
    if at < end and (data[at] == _POINT or data[at] == _COMMA):
        mark = at
        kind |= POINT if data[at] == _POINT else COMMA
        mantissa, taken, at = _digits(data, at + 1, end, mantissa)
        decimals, scale = at - mark - 1, -taken
        if decimals == 3 and at == end and 1 <= length <= 3 and data[start] != _ZERO:
            kind |= UNCLEAR
        for place in range(mark + 1, at):
            whole = whole if data[place] == _ZERO else -1
    has_exponent = at + 1 < end and (data[at] == _E or data[at] == _SMALL_E)
    if has_exponent:
        negative = data[at + 1] == _MINUS
        signed = negative or data[at + 1] == _PLUS
        exponent, taken, at = _digits(data, at + (2 if signed else 1), end, 0)
        if taken == 0 or taken > 4:
            return OTHER, np.nan, 0
        scale += -exponent if negative else exponent
    if at < end or length + decimals == 0:
        return OTHER, np.nan, 0
    value = _scaled(mantissa, scale) if mantissa >= 0 else np.nan
    if has_exponent:
        # 1.23457E+11 is what a spreadsheet leaves of a long integer, so it does not count as one.
        exact = (scale <= 0 or decimals == 0) and value < _EXACT and value == int(value)
        whole = int(value) if exact else -1
    return kind | (INEXACT if value != value else 0) | (WHOLE if whole >= 0 else 0), value, whole


@kernel
def parse_numerals(
    data: Ints, starts: Ints, ends: Ints, kinds: Ints, values: Floats, wholes: Ints
) -> None:
    """Fill in each cell's bits, its value (or NaN), and its integer value if it is WHOLE."""
    for cell in range(len(starts)):
        start, end = int(starts[cell]), int(ends[cell])
        if start == end:
            kinds[cell], values[cell], wholes[cell] = EMPTY, np.nan, 0
            continue
        negative, plus = data[start] == _MINUS, data[start] == _PLUS
        kind, value, whole = _numeral(data, start + 1 if negative or plus else start, end)
        kinds[cell] = kind | (PADDED if plus or (negative and whole == 0) else 0)
        values[cell] = -value if negative else value
        wholes[cell] = -whole if negative else whole
