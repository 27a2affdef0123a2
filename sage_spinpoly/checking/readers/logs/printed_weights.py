"""The weights behind rounded ones, and how far they may be off: seven times 0.143 are sevenths."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sage_spinpoly.core.rationals import QQ, Rational

# The largest common denominator that is tried.
_DENOMINATOR = 1000

_Range = tuple[Fraction, Fraction]


class Share(NamedTuple):
    """A weight, and how far the true one can lie from it."""

    weight: Rational
    error: Rational


def _rounds_from(text: str) -> _Range:
    """Return the numbers that round to ``text``. Without a decimal point it is exact."""
    places = len(text.partition(".")[2])
    half = Fraction(1 if places else 0, 2 * 10**places)
    return max(Fraction(text) - half, Fraction(0)), Fraction(text) + half


def _share(own: Fraction, others: Fraction) -> Fraction:
    """Return the normalised weight of a root, given the sum of the ``others``."""
    return own / (own + others) if own else own


def _ranges(texts: tuple[str, ...], ratios: bool) -> dict[str, _Range]:
    """Return the least and the largest share of a root with each text."""
    own = {text: _rounds_from(text) for text in texts}
    least, most = (sum((own[text][k] for text in texts), Fraction(0)) for k in (0, 1))
    if ratios:
        return {
            text: (_share(low, most - high), _share(high, least - low))
            for text, (low, high) in own.items()
        }
    return {
        text: (max(low, 1 - most + high), min(high, 1 - least + low))
        for text, (low, high) in own.items()
    }


def _simplest(texts: tuple[str, ...], ranges: dict[str, _Range]) -> dict[str, Fraction] | None:
    """Return the fractions of least denominator that sum to 1 and lie in the ranges."""
    counts = Counter(texts)
    bounds = {text: (float(low), float(high)) for text, (low, high) in ranges.items()}
    for q in range(1, _DENOMINATOR + 1):
        shares = {text: round(q * (low + high) / 2) for text, (low, high) in bounds.items()}
        if q == sum(count * shares[text] for text, count in counts.items()) and all(
            low <= shares[text] / q <= high for text, (low, high) in bounds.items()
        ):
            return {text: Fraction(share, q) for text, share in shares.items()}
    return None


@lru_cache(maxsize=16)  # the geometries of a scan share their weights
def shares_of(texts: tuple[str, ...], ratios: bool = False) -> tuple[Share, ...] | None:
    r"""
    Return weights that sum to 1 and round to ``texts``, or ``None`` if there are none.

    Simple fractions are preferred. With ``ratios``, the texts are weights before normalisation.

    EXAMPLES::

        sage: from sage_spinpoly.checking.readers.logs.printed_weights import shares_of
        sage: shares_of(("0.667", "0.333"))[0]
        Share(weight=2/3, error=1/1200)
        sage: [share.weight for share in shares_of(("1.0000", "0.2500"), ratios=True)]
        [4/5, 1/5]
    """
    printed = {text: Fraction(text) for text in texts}
    total = sum(printed[text] for text in texts)
    if not total or min(printed.values()) < 0:
        return None
    ranges = _ranges(texts, ratios)
    if any(low > high for low, high in ranges.values()):
        return None
    weights = {text: value / total for text, value in printed.items()}
    if len(set(printed.values()) - {0}) > 1 and (simplest := _simplest(texts, ranges)):
        unit = 10 ** max(len(text.partition(".")[2]) for text in texts)
        # Among fractions with larger denominators, one fits by chance.
        if total != 1 or max(w.denominator for w in simplest.values()) ** 2 <= unit:
            weights = simplest
    errors = {t: max(weights[t] - low, high - weights[t]) for t, (low, high) in ranges.items()}
    return tuple(Share(QQ(weights[text]), QQ(errors[text])) for text in texts)
