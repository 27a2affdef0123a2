"""The few kinds of input and of foreign object, each named once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias, TypedDict

#: A number as users give it: from Python, NumPy or Sage, or text such as ``"3/2"``.
Number: TypeAlias = SupportsFloat | str
#: Several of them: any iterable, or text such as ``"1/2, 1/2"``.
Numbers: TypeAlias = Iterable[Number] | str
#: A matrix, by its rows.
Rows: TypeAlias = Iterable[Iterable[Number | complex]]
#: Occupation numbers in any order, or a 1RDM.
PointLike: TypeAlias = Numbers | Rows
#: The name of a file.
FilePath: TypeAlias = str | os.PathLike[str]
#: The content of a JSON document.
Document: TypeAlias = dict[str, Any]


class RunKeywords(TypedDict, total=False):
    """The options of a long run. :meth:`SpinSector.constraints` explains them."""

    jobs: Number
    scheduler: object
    checkpoint: FilePath | None
    progress: bool


class SearchKeywords(RunKeywords, total=False):
    """The options of a long run that makes random choices."""

    seed: Number


if TYPE_CHECKING:
    import numpy as np

    from sage_spinpoly.core import sage_types

    Vector: TypeAlias = sage_types.Vector
    Polyhedron: TypeAlias = sage_types.Polyhedron
    Poset: TypeAlias = sage_types.Poset
    Graphics: TypeAlias = sage_types.Graphics
    Figure: TypeAlias = sage_types.Figure
    SparseMatrix: TypeAlias = sage_types.SparseMatrix
    CvxpyConstraint: TypeAlias = sage_types.CvxpyConstraint
    #: A matrix that its type tells from a list of numbers.
    Matrix: TypeAlias = Sequence[Sequence[SupportsFloat | complex] | np.ndarray]
    #: A rational, or a linear polynomial in the symbolic weights.
    Linear: TypeAlias = sage_types.Linear
    #: A NumPy array.
    Array: TypeAlias = np.ndarray
else:
    # Only annotations use these, and the command's help must not wait for Sage or NumPy.
    Vector = Polyhedron = Poset = Graphics = Linear = Array = Matrix = object
    Figure = SparseMatrix = CvxpyConstraint = object
