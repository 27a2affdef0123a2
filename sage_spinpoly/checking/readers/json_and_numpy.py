"""JSON documents and NumPy files."""

from __future__ import annotations

import io
import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow, is_numeric, value
from sage_spinpoly.checking.readers.columns import OCCUPATION, ONE_SPIN
from sage_spinpoly.checking.readers.reading import DIAGONAL, Reading, damaged
from sage_spinpoly.checking.readers.spin_orbitals import check_matrix_size
from sage_spinpoly.checking.readers.table import Choice, check_table_size, interpret
from sage_spinpoly.checking.readers.uncertainties import names_errors, with_errors
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.sector import MAX_ORBITALS

_MATRIX = re.compile(r"rdm|(?<![a-z])dm(?![a-z])|density|gamma", re.IGNORECASE)


#: A parsed JSON value. Its numbers are kept as text.
Json: TypeAlias = "str | bool | list[Json] | dict[str, Json] | None"


def _unique(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    record: dict[str, Json] = {}
    for key, entry in pairs:
        if key in record:
            raise InputError(f"The key {key!r} occurs twice in one JSON object. Remove one.")
        record[key] = entry
    return record


def _cell(entry: Json) -> str:
    return entry.strip() if isinstance(entry, str) else json.dumps(entry)[:40]


def _is_numbered(node: dict[str, Json]) -> bool:
    """Return whether ``node`` maps orbital numbers to values, which is how pandas writes."""
    return bool(node) and all(key.isdigit() and isinstance(v, str) for key, v in node.items())


def _lists(node: Json, path: str) -> Iterator[tuple[str, list[Json]]]:
    """Yield the lists in a document, with their keys joined by dots."""
    if isinstance(node, dict) and _is_numbered(node):
        yield path, list(node.values())
    elif isinstance(node, dict):
        for key, child in node.items():
            yield from _lists(child, f"{path}.{key}" if path else key)
    elif isinstance(node, list) and node and all(isinstance(child, dict) for child in node):
        records = [child for child in node if isinstance(child, dict)]
        for key in dict.fromkeys(key for record in records for key in record):
            entries = [record.get(key) for record in records]
            prefix = f"{path}." if path else ""
            if any(isinstance(entry, (list, dict)) for entry in entries):
                for count, entry in enumerate(entries, 1):
                    yield from _lists(entry, f"{prefix}{count}.{key}")
            else:
                yield f"{prefix}{key}", entries
    elif isinstance(node, list) and node:
        yield path, node


def _has_numbers(entries: list[Json]) -> bool:
    return any(isinstance(entry, list) or is_numeric(_cell(entry)) for entry in entries)


def _chosen_key(lists: dict[str, list[Json]], column: str | None) -> str:
    """
    Return the key of the occupations, which is ``column`` if that is given.

    Otherwise the most telling name wins: the one that we write ourselves, any word for
    occupations, a word for a 1RDM, and last a word that could name any data.
    """

    def last(key: str) -> str:
        return key.rsplit(".", 1)[-1].strip()

    numeric = [
        key
        for key, entries in lists.items()
        if _has_numbers(entries) and not names_errors(last(key))
    ]
    if column is not None:
        choices = [[key for key in lists if key == column], [k for k in lists if last(k) == column]]
    else:
        choices = [
            [key for key in numeric if key == "occupations"],
            [key for key in numeric if OCCUPATION.search(last(key))],
            [key for key in numeric if _MATRIX.search(last(key))],
            [key for key in numeric if re.fullmatch("|data|values|overlap|S", key)],
        ]
    fitting = next((keys for keys in choices if keys), [])
    spins = [key for key in fitting or numeric if ONE_SPIN.search(key.replace("_", " "))]
    if column is None and spins and len(spins) == len(fitting or numeric):
        raise InputError(
            f"The key {spins[0]!r} belongs to one spin. Pass the occupations of both together, "
            f"or for a closed shell --column {spins[0]} --scale 2."
        )
    if column is None:
        fitting, numeric = (
            [key for key in keys if key not in spins] for keys in (fitting, numeric)
        )
    if len(fitting) == 1:
        return fitting[0]
    if not numeric:
        raise InputError('This JSON holds no list of numbers. Write {"occupations": [1.9, 0.1]}.')
    cause = "Several keys of this JSON can hold" if fitting else "No key of this JSON names"
    raise InputError(
        f"{cause} the occupations. Choose with --column among: "
        f"{', '.join(map(repr, (fitting or numeric)[:12]))}."
    )


def parse_json(text: str) -> Json:
    """Return the document, with numbers as text so that they keep their digits."""
    check_table_size(len(text))
    try:
        document: Json = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
        )
        return document
    except RecursionError:
        raise InputError("This JSON is nested too deeply. Pass the plain list.") from None


def _numbers(entries: list[Json], what: str) -> list[str]:
    for count, entry in enumerate(entries, 1):
        if value(_cell(entry)) is None:
            raise InputError(
                f"Entry {count} of {what}, {_cell(entry)!r}, is not a number. Write it like "
                '2, 0.25 or "3/2".'
            )
    return TextRow(what, list(map(_cell, entries))).entries()


def _error_bars(
    document: Json, lists: dict[str, list[Json]], key: str, given: str | None
) -> tuple[str, Json] | None:
    """Return the key beside ``key`` that holds error bars, and its list or its one number."""
    parent, node = key.rpartition(".")[0], document
    for step in filter(None, parent.split(".")):
        node = node.get(step) if isinstance(node, dict) else None
    # The number under "sigmas" counts error bars, and is none itself.
    beside: dict[str, Json] = {
        name: entry
        for name, entry in (node.items() if isinstance(node, dict) else ())
        if isinstance(entry, str) and value(entry) and name != "sigmas"
    }
    numbers = len(beside)
    for other, entries in lists.items():
        filled = any(entry not in (None, "none") for entry in entries)
        if other != key and filled and other.rpartition(".")[0] == parent and _has_numbers(entries):
            beside[other.rpartition(".")[2]] = entries
    if given is not None:
        if given not in beside | lists:
            raise InputError(f"--error-column {given} names no key of this JSON that has numbers.")
        return given, (lists | beside)[given]
    found = list(filter(names_errors, beside))
    # Among other single numbers, an "error" may be that of an energy.
    if found[1:] or (
        found not in ([], ["errors"]) and numbers > 1 and isinstance(beside[found[0]], str)
    ):
        raise InputError(
            f"It is unclear whether the key {found[0]!r} holds the error bars of the occupations. "
            "Name the one that does with --error-column, or give it another name."
        )
    return (found[0], beside[found[0]]) if found else None


def _measured(entries: list[str], bars: Json, place: str) -> list[str]:
    listed: list[Json] = bars if isinstance(bars, list) else [bars] * len(entries)
    return with_errors(entries, _numbers(listed, place), place)


def read_json(document: Json, name: str, choice: Choice) -> Reading:
    """Return the list or the matrix in a document, with the error bars beside it."""
    lists, column = dict(_lists(document, "")), choice.column
    # In a bare table there are no keys, so the choice is one of its columns.
    key = "" if "" in lists else _chosen_key(lists, column)
    place = f"the key {key!r} of {name}" if key else name
    entries = lists[key]
    bars = _error_bars(document, lists, key, choice.error_column) if key else None
    table = [entry for entry in entries if isinstance(entry, list) and entry]
    if len(table) == len(entries):
        rows = [TextRow(f"row {i}", list(map(_cell, row))) for i, row in enumerate(table, 1)]
        if bars is not None:
            rows = _measured_rows(rows, bars[1], f"the key {bars[0]!r}")
        return interpret(rows, place, Choice(noise=choice.noise) if key else choice)
    if not key and (column, choice.error_column) != (None, None):
        option = "--error-column" if column is None else f"--column {column}"
        raise InputError(f"{option} does not apply: this JSON is one plain list.")
    reading = Reading(_numbers(entries, "the list"), place)
    if bars is not None:
        where = f"the key {bars[0]!r}"
        measured = _measured(_numbers(entries, "the list"), bars[1], where)
        reading = Reading(measured, place, (f"The error bars are those of {where}.",))
    if isinstance(document, dict) and document.get("eigenvalues") is False:
        return replace(reading, notes=(*reading.notes, DIAGONAL), eigenvalues=False)
    return reading


def _measured_rows(rows: list[TextRow], bars: Json, place: str) -> list[TextRow]:
    """Give the entries of a matrix the error bars of another matrix, or all of them one."""
    if not isinstance(bars, list):
        bars = [bars] * len(rows)
    elif len(bars) != len(rows) or not all(isinstance(own, list) for own in bars):
        raise InputError(f"The error bars in {place} must be one number, or one for each entry.")
    pairs = zip(rows, bars, strict=True)
    return [row._replace(cells=_measured(row.entries(), own, place)) for row, own in pairs]


def _load(data: bytes) -> Array:
    """Return the array of a ``.npy`` file. The header is checked before memory is claimed."""
    stream = io.BytesIO(data)
    try:
        old = np.lib.format.read_magic(stream) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(stream)
    except Exception as error:  # NumPy lets the errors of Python's tokenizer through
        raise damaged("The header of this NumPy file cannot be read") from error
    if dtype.kind not in "iufc":
        raise InputError(
            f"The array has the type {dtype}, but numbers are needed. Pickled objects are never "
            "loaded. Save it with numpy.save(path, numpy.asarray(x, dtype=float))."
        )
    needed, present = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if needed != present or min(shape, default=0) < 0:
        raise damaged(f"An array of shape {shape} takes {needed} bytes, but there are {present}")
    return np.load(io.BytesIO(data), allow_pickle=False)


def read_npy(data: bytes, name: str, choice: Choice) -> Reading:
    """Return a vector, a matrix, a pair of matrices or one column of a ``.npy`` file."""
    array = _load(data)
    shape, array = array.shape, np.atleast_1d(array.squeeze())
    if not np.isfinite(array).all():
        raise InputError("The array holds NaN or infinity. Did the calculation converge?")
    square = array.ndim > 1 and array.shape[-1] == array.shape[-2]
    if array.size and choice.column is None and choice.error_column is None:
        if array.ndim == 1:
            check_limit(
                array.size, MAX_ORBITALS, "The array has {} entries", "Save the 1RDM as a matrix"
            )
            return Reading([str(entry) for entry in np.real_if_close(array)], name)
        if square and array.shape[:-2] in ((), (2,)):
            check_matrix_size(array.shape[-1])
            return Reading(array, f"the {'matrix' if array.ndim == 2 else 'matrices'} in {name}")
    if array.ndim != 2 or not array.size or array.size > MAX_ORBITALS:
        raise InputError(
            f"The array has the shape {shape}. Save d occupations, a 1RDM of shape (d, d), or its "
            "alpha and beta parts with shape (2, d, d)."
        )
    if len(array) < array.shape[1]:
        raise InputError(
            f"The array has the shape {shape}: it seems to hold the occupations of {len(array)} "
            "spins or roots. Those of the total density do not follow from them, so save the 1RDM."
        )
    rows = [TextRow(f"row {i}", [str(entry) for entry in row]) for i, row in enumerate(array, 1)]
    return interpret(rows, name, choice)
