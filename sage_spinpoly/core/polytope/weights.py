"""The weights of an ensemble: checked, exact, sorted and without zeros."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, count
from math import frexp
from typing import Any, overload

import numpy as np

from sage_spinpoly.core.aliases import Linear, Numbers
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.rationals import (
    QQ,
    Exact,
    Rational,
    decimal_places,
    number_list,
    rational,
    rounding,
    significant,
)

Weights = tuple[Rational, ...]

# Floats are summed and divided before they get here, so their last digits mean nothing.
_FLOAT_DIGITS = 14


def _rounding(entries: Sequence[Any]) -> Rational:
    """
    Return by how much the sum of the weights can be off because their decimals were rounded.

    Weights with a single decimal, such as 0.3, are taken to be exact.
    """
    shown = []
    for entry in entries:
        if (places := decimal_places(entry)) is not None:
            single_precision = isinstance(entry, np.floating) and entry.itemsize <= 4
            shown.append(min(places, 6 if single_precision else _FLOAT_DIGITS))
    if max(shown, default=0) <= 1:
        return QQ(0)
    return QQ(len(shown)) / (2 * 10 ** max(shown))


def _without_noise(entries: Sequence[Any], values: list[Rational]) -> list[Rational]:
    """
    Make a float zero if it is within rounding of zero, and equal to any weight that is as close.
    """
    noise = [rounding(entry) for entry in entries]
    if not any(noise):
        return values
    small = [j for j, value in enumerate(values) if 0 < abs(value) <= noise[j]]
    # What a subtraction leaves over has few binary digits. Anything else was meant.
    if any(frexp(entries[j])[0] * 2**20 % 1 or not float(values[j]) for j in small):
        notify(
            f"Floats below {float(max(noise)):.0e} count as zero among weights. To keep them, "
            "give them as text or as rationals."
        )
    values = [QQ(0) if abs(v) <= error else v for v, error in zip(values, noise, strict=True)]
    runs: list[list[int]] = []  # the numbers of weights that differ by rounding only
    for j in sorted(range(len(values)), key=values.__getitem__):
        k = runs[-1][0] if runs else j
        slack = max(noise[j], noise[k])
        if runs and values[j] - values[k] <= min(slack, float(slack) ** 0.5 * values[k]):
            runs[-1].append(j)
        else:
            runs.append([j])
    for run in runs:
        best = values[min(run, key=lambda j: (noise[j], values[j].denominator()))]
        for j in run:
            if noise[j]:
                values[j] = best
    return values


def ensemble_weights(w: Numbers) -> Weights:
    r"""
    Return the non-zero entries of ``w`` as decreasing rationals that sum to 1.

    EXAMPLES::

        sage: from sage_spinpoly.core.polytope.weights import ensemble_weights
        sage: ensemble_weights([0.3, 0, "7/10"]), ensemble_weights("1,1,1")
        ((7/10, 3/10), (1/3, 1/3, 1/3))
    """
    return tuple(sorted(filter(None, weights_in_order(w)), reverse=True))


def weights_in_order(w: Numbers) -> Weights:
    """
    Return the entries of ``w`` as rationals that sum to 1.

    Ratios are normalised, if they are whole numbers or their largest is 1.
    """
    entries = number_list(w, "The weights")
    if not entries:
        raise InputError("The list of weights is empty. A pure state has the single weight 1.")
    values = [rational(entry, f"The weight w{j}") for j, entry in enumerate(entries, 1)]
    values = _without_noise(entries, values)
    for j, value in enumerate(values, 1):
        if value < 0:
            raise InputError(f"The weight w{j} = {value} is negative. Weights are probabilities.")
    if set(values) - {0} == {1}:
        return tuple(value / values.count(QQ(1)) for value in values)
    total = QQ(sum(values))
    non_zero = [entry for entry, value in zip(entries, values, strict=True) if value]
    if total != 1 and abs(total - 1) >= _rounding(non_zero):
        if len(non_zero) > 1 and (max(values) == 1 or all(v.denominator() == 1 for v in values)):
            shares = tuple(value / total for value in values)
            notify(f"The weights are taken as ratios, and normalised to {weights_list(shares)}.")
            return shares
        shown = str(total) if total.denominator() < 100 else f"{significant(total, 15):g}"
        if shown == "1":
            shown = f"1 {'+' if total > 1 else '-'} {significant(abs(total - 1), 2):g}"
        raise InputError(
            f"The weights sum to {shown}, but must sum to 1. Divide each by their sum."
        )
    if abs(total - 1) * 10**_FLOAT_DIGITS > len(values):
        notify(
            f"The weights miss the sum 1 by {float(abs(total - 1)):.2g}, which rounding explains. "
            "They were normalised."
        )
    return tuple(value / total for value in values)


@overload
def weighted_sum(weights: Sequence[int], values: Sequence[int]) -> int: ...
@overload
def weighted_sum(weights: Sequence[Rational], values: Sequence[Exact]) -> Rational: ...
@overload
def weighted_sum(weights: Sequence[Exact], values: Sequence[Rational]) -> Rational: ...
@overload
def weighted_sum(weights: Sequence[Linear], values: Sequence[Exact]) -> Linear: ...
def weighted_sum(weights: Sequence[int | Linear], values: Sequence[Exact]) -> int | Linear:
    """Return the sum of w_j times the j-th value."""
    return sum(w * value for w, value in zip(weights, values, strict=True))


def majorizes(x: Sequence[Exact], y: Sequence[Exact]) -> bool:
    """Return whether ``x`` majorizes ``y``. The shorter one is padded with zeros."""
    size = max(len(x), len(y))
    ours, theirs = (
        list(accumulate(sorted([*map(QQ, v), *[QQ(0)] * (size - len(v))], reverse=True)))
        for v in (x, y)
    )
    return ours[-1] == theirs[-1] and all(a >= b for a, b in zip(ours, theirs, strict=True))


def weight_texts(weights: Weights) -> list[str]:
    """Write each weight, as a decimal if its fraction is unwieldy."""
    rounded = {w: w for w in weights}
    texts = {w: str(w) for w in weights}
    for digits in (6 * 2**k for k in count()):  # different weights must look different
        for w in texts:
            if w.denominator() > 10**4:
                short = significant(w, digits)
                rounded[w], texts[w] = QQ(short.as_integer_ratio()), f"{short:g}"
        if len(set(rounded.values())) == len(texts):
            break
    return [texts[w] for w in weights]


def weights_list(weights: Weights, gap: str = "... {} more ...") -> str:
    """Write the weights with commas. If they are many, ``gap`` counts those in the middle."""
    shown = weight_texts(weights)
    if len(shown) > 10:
        shown[4:-1] = [gap.format(len(shown) - 5)]
    return ", ".join(shown)


def weights_label(weights: Weights) -> str:
    """Name the weights in a sentence."""
    return f"w = ({weights_list(weights)})"


def symbolic_weights(r: int) -> tuple[Linear, ...]:
    """Return w_1, ..., w_r in ``QQ[w1, ..., wr]``. As in the paper, w_r is 1 minus the others."""
    from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

    ring = PolynomialRing(QQ, r, [f"w{j}" for j in range(1, r + 1)])
    *free, _ = ring.gens()
    return (*free, ring.one() - sum(free))


def distinct_weights(r: int) -> Weights:
    """Return r weights without ties, which stand for symbolic ones where only the ties matter."""
    return tuple(QQ((2 * k, r * (r + 1))) for k in range(r, 0, -1))


def stops_of(r: int, weights: Sequence[Exact] | None) -> tuple[int, ...]:
    """
    Return the *stops*: the places k after which the weights drop, so that w_k > w_{k+1}.

    Among equal weights, the order of the states does not matter. Symbolic weights drop everywhere.
    """
    if weights is None:
        return tuple(range(1, r + 1))
    return tuple(k for k in range(1, r + 1) if k == r or weights[k - 1] > weights[k])
