"""Exact numbers from whatever a Sage session, plain Python or a command line supplies."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from sage_spinpoly.core import startup
from sage_spinpoly.core.errors import InputError

startup.initialise()

from sage.rings.integer_ring import ZZ as ZZ  # noqa: E402
from sage.rings.rational_field import QQ  # noqa: E402
from sage.rings.real_mpfr import RealField  # noqa: E402

if TYPE_CHECKING:
    from sage_spinpoly.core.sage_types import Rational as Rational
else:
    from sage.rings.rational import Rational as Rational

#: An exact number: an integer of Python, or a rational of Sage.
Exact: TypeAlias = int | Rational

# The exponent is short because 1e999999999 would take minutes to write out.
_NUMBER = re.compile(r"[+-]?(\d+\s*/\s*\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)", re.ASCII)
_LONGEST_NUMBER = 4000

T = TypeVar("T")


def is_float(value: object) -> bool:
    """Return whether ``value`` is a binary float of Python, NumPy or Sage."""
    return isinstance(value, (float, np.floating)) or (
        isinstance(value, numbers.Real) and hasattr(value, "prec")
    )


def _bits(value: Any) -> int:
    """Return the precision of a float, in binary digits."""
    if isinstance(value, np.floating):
        return int(min(53, np.finfo(value).nmant + 1))
    return int(value.prec()) if hasattr(value, "prec") else 53


def rounding(value: object) -> Rational:
    """
    Return the rounding error that a few operations on numbers near 1 can leave in this float.

    It is 0 for a number that is no float.
    """
    return QQ((8, 2 ** _bits(value))) if is_float(value) else QQ(0)


_field = cache(RealField)


def _from_float(value: Any, decimal: bool) -> Rational:
    """
    Return the rational that a float most likely stands for.

    The guesses go from the least likely to fit by chance to one that always fits: a whole number, a
    fraction with a small denominator, a short decimal, and last any number that rounds to the
    float.
    """
    bits = _bits(value)
    real = value if hasattr(value, "simplest_rational") else _field(bits)(float(value))
    exact = real.exact_rational()
    if exact.denominator() == 1:
        return exact
    # A difference such as 1 - 0.9999 has the error of its terms, which is large for its size.
    noise = QQ(8) >> bits
    relative = abs(exact) * noise
    wide = max(relative, min(noise, abs(exact) >> bits // 2))
    simple = real.nearby_rational(max_error=wide)
    if simple.denominator() <= 2 ** (3 * bits // 8):
        return simple
    for digits, slack in ((bits // 8, wide), (bits // 4, relative)):
        short = QQ(significant(exact, max(digits, 1)).as_integer_ratio())
        if abs(short - exact) <= slack:
            return short
    if decimal:
        return QQ(Decimal(repr(float(value))).as_integer_ratio())
    return real.simplest_rational()


@cache
def _context(digits: int) -> Context:
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)


def significant(value: Rational, digits: int) -> Decimal:
    """Return ``value`` rounded to so many digits, however small or large it is."""
    context = _context(digits)
    return context.divide(int(value.numerator()), int(value.denominator())).normalize(context)


def _from_text(text: str, name: str) -> Rational:
    text = text.strip()
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        raise InputError(
            f"{name} = {text[:40]!r} is not a number. Write it like 2, 3/2, 0.25 or 1e-3."
        )
    if "/" not in text:
        return QQ(Decimal(text).as_integer_ratio())
    try:
        value = Fraction("".join(text.split()))
    except ZeroDivisionError:
        raise InputError(f"{name} = {text} divides by zero.") from None
    return QQ((value.numerator, value.denominator))


def rational(value: Any, name: str, decimal: bool = False) -> Rational:
    r"""
    Return ``value`` as an element of ``QQ``. ``name`` is what an error calls it.

    Text is read digit for digit. A float that is within rounding of a simple fraction or a short
    decimal becomes that number. Any other float becomes the simplest rational within its precision,
    or with ``decimal`` the number that its printed digits spell.

    EXAMPLES::

        sage: from sage_spinpoly.core.rationals import rational
        sage: [rational(x, "x") for x in (1 - 0.9999, float(1/3), "0.333", 3/2)]
        [1/10000, 1/3, 333/1000, 3/2]
    """
    if isinstance(value, (str, Decimal)):
        return _from_text(str(value), name)
    if is_float(value):
        if not math.isfinite(value):
            raise InputError(f"{name} = {value} is not a finite number.")
        return _from_float(value, decimal)
    if isinstance(value, Fraction):
        return QQ((int(value.numerator), int(value.denominator)))
    if isinstance(value, np.integer):
        return QQ(int(value))
    if not isinstance(value, (bool, np.bool_, list, tuple, type(None))):
        if hasattr(value, "pyobject") and value.is_numeric():  # a Sage expression may hold a float
            return rational(value.pyobject(), name)
        try:
            return QQ(value)
        except (TypeError, ValueError):
            pass
    raise InputError(f"{name} = {value!r} is not a rational number.")


def integer(value: Any, name: str, least: int | None = None) -> int:
    """Return ``value`` as an ``int``, which must be ``least`` or more if that is given."""
    number = rational(value, name)
    if number.denominator() != 1:
        raise InputError(f"{name} = {number} must be a whole number.")
    if least is not None and number < least:
        raise InputError(f"{name} = {number} must be at least {least}.")
    return int(number)


def decimal_places(value: Any) -> int | None:
    r"""
    Return how many decimals ``value`` shows, or ``None`` if it is an exact number.

    EXAMPLES::

        sage: from sage_spinpoly.core.rationals import decimal_places
        sage: [decimal_places(x) for x in ("0.250", 0.333, "1.5e-3", "1/3", 2)]
        [3, 3, 4, None, None]
    """
    if is_float(value):
        text = str(value) if isinstance(value, np.floating) else repr(float(value))
    elif isinstance(value, (str, Decimal)) and re.search("[.eE]", str(value)):
        text = str(value).strip()
    else:
        return None
    return max(0, -int(Decimal(text).as_tuple().exponent))


def reusable(values: T) -> T:
    r"""
    Return input that can be read more than once: each iterator in it becomes a list.

    EXAMPLES::

        sage: from sage_spinpoly.core.rationals import reusable
        sage: reusable(map(int, row) for row in ("20", "01"))
        [[2, 0], [0, 1]]
    """
    entries: Any = list(values) if isinstance(values, Iterator) else values
    if isinstance(entries, (list, tuple)):
        kinds = set(map(type, entries))
        if any(issubclass(kind, Iterator) for kind in kinds):
            entries = [reusable(entry) for entry in entries]
    return entries


def number_list(values: Any, name: str) -> list[Any]:
    """Return the entries, not yet converted, of an iterable or of text like ``"1/2, 1/2"``."""
    if isinstance(values, str):
        text = re.sub(r"\s*/\s*", "/", values.strip().strip("[]()").strip())
        return re.split(r"\s*[,;]\s*|\s+", text) if text else []
    if not isinstance(values, (dict, set, bytes)):
        try:
            return list(values)
        except TypeError:
            pass
    raise InputError(f"{name} must be a list of numbers, not {values!r}.")


def common_denominator(values: Iterable[Exact]) -> int:
    """Return the least positive integer that makes all ``values`` whole."""
    return math.lcm(*(int(QQ(value).denominator()) for value in values))


def coprime_integers(values: Iterable[Exact]) -> tuple[int, ...]:
    r"""
    Return the positive multiple of ``values`` whose entries are integers without a common divisor.

    EXAMPLES::

        sage: from sage_spinpoly.core.rationals import coprime_integers
        sage: coprime_integers([2/3, 0, -4])
        (1, 0, -6)
    """
    given = list(values)
    whole = [value for value in given if type(value) is int]
    if len(whole) < len(given):
        scale = common_denominator(given)
        whole = [int(QQ(value) * scale) for value in given]
    divisor = math.gcd(*whole) or 1
    return tuple(n // divisor for n in whole)


def echelon_rows(rows: Sequence[Sequence[Exact]]) -> list[tuple[int, ...]]:
    """Return the non-zero rows of the reduced echelon form, as :func:`coprime_integers`."""
    from sage.matrix.constructor import matrix

    return [coprime_integers(row) for row in matrix(QQ, rows).rref() if row]
