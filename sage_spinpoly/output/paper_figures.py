"""The Hasse diagrams and polytopes of the paper, redrawn from computed data."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from sage_spinpoly.core.aliases import FilePath
from sage_spinpoly.core.errors import StorageError
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.output.hasse import hasse_picture
from sage_spinpoly.output.picture import Picture, save_row
from sage_spinpoly.output.polytope_picture import polytope_picture
from sage_spinpoly.relaxed.membership.inclusion import minkowski_sectors
from sage_spinpoly.relaxed.polytope.polytope import Polytope


def paper_figures() -> Iterator[tuple[str, list[Picture]]]:
    """
    Yield the name and the panels of each figure. Figures 1 and 2 are sketches with no data.

    The text gives no d for figures 3 and 4, and no weights for the middle panel of figure 7 and
    the last two of figure 8. Those are chosen here, to fit what it says about them.
    """
    yield "figure3_hasse_generic", [hasse_picture(Spin(7, "3/2", 7), 3)]
    yield "figure4_hasse_singlet", [hasse_picture(Spin(6, 0, 6), 4)]
    first_lineup = "210 201 120 111 111"
    yield "figure5_hasse_doublet", [hasse_picture(Spin(3, "1/2", 3), None, first_lineup)]
    triplet, singlet = Spin(4, 1, 4), Spin(4, 0, 4)
    summands = (*minkowski_sectors(triplet), triplet)
    yield "figure6_minkowski_sum", [polytope_picture(Polytope(s, [1])) for s in summands]
    for name, sector, panels in (
        ("figure7_triplet_polytopes", triplet, ("0.7,0.3", "0.6,0.4", "0.5,0.5")),
        ("figure8_singlet_polytopes", singlet, ("0.6,0.4", "0.6,0.3,0.1", "0.5,0.3,0.2")),
    ):
        yield name, [polytope_picture(Polytope(sector, w)) for w in panels]


def save_paper_figures(folder: FilePath, kind: str) -> list[Path]:
    """Write the figures into ``folder``, which is made if need be, and return their paths."""
    try:
        Path(folder).mkdir(exist_ok=True)
    except OSError as error:
        raise StorageError(
            f"Cannot make the folder {os.fspath(folder)}: {error.strerror}."
        ) from error
    paths = []
    for name, panels in paper_figures():
        paths.append(Path(folder, f"{name}.{kind}"))
        if len(panels) == 1:
            panels[0].save(paths[-1])
        else:
            save_row(panels, paths[-1])
    return paths
