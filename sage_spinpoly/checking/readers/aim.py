"""The two wave function formats of AIM programs, wfn and wfx."""

from __future__ import annotations

import re

from sage_spinpoly.checking.readers import spin_orbitals
from sage_spinpoly.checking.readers.reading import ONE_SPIN_BOUND, Reading, damaged, numbers

#: The second line of a wfn file.
WFN_HEADER = re.compile(r"(\d{1,9})[ \t]+MOL ORBITALS[ \t]+(\d{1,9})[ \t]+PRIMITIVES")


def _reading(
    text: str, kind: str, name: str, printed: list[str], charges: list[str], primitives: int | None
) -> Reading:
    """
    Return the occupations that the file lists, or those of its two spins combined.

    ``primitives`` is the number of Gaussians if it has alpha and beta orbitals, and else ``None``.
    """
    source = f"the {kind} file {name}"
    nuclei = tuple(map(float, numbers(charges, "the nuclear charges")))
    omitted = (
        f"A {kind} file may leave out empty orbitals. The slacks depend on the number of "
        "orbitals: pass -d to add empty ones."
    )
    if primitives is None:
        return Reading(printed, source, (omitted,), nuclei)
    spin_orbitals.check_primitives(primitives)
    values = spin_orbitals.from_basis(re.sub(r"\n\s*\n", "\n", text), kind)
    notes = (spin_orbitals.UNRESTRICTED,) if max(values) > ONE_SPIN_BOUND else ()
    return Reading(values, source, (*notes, omitted), nuclei, tuple(printed))


def read_wfn(text: str, name: str) -> Reading:
    """Return the occupations of a wfn file."""
    header = WFN_HEADER.search(text)
    if header is None:
        raise damaged("The line that counts the MOL ORBITALS is missing")
    printed = numbers(re.findall(r"OCC NO[ \t]*=[ \t]*(\S*?)(?=\s|ORB|$)", text), "an OCC NO field")
    if not printed or len(printed) != int(header[1]):
        raise damaged(f"The header announces {header[1]} orbitals, but {len(printed)} follow")
    if "END DATA" not in text:
        raise damaged("The line END DATA is missing")
    # The format does not mark spins, save for an extension. Small occupations give them away.
    marks = text.partition("$MOSPIN $END")[2]
    two_spins = "2" in marks or (len(printed) > 1 and max(map(float, printed)) < ONE_SPIN_BOUND)
    charges = re.findall(r"CHARGE[ \t]*=[ \t]*(\S+)", text[header.end() :])
    untitled = "title\n" + text[text.rfind("\n", 0, header.start()) + 1 :]
    return _reading(untitled, "wfn", name, printed, charges, int(header[2]) if two_spins else None)


def _tagged(text: str, tag: str, required: bool = True) -> str:
    """Return what stands between ``<tag>`` and ``</tag>``, without comments."""
    words = r"\s*".join(tag.split())
    start = re.search(rf"<\s*{words}\s*>", text, re.IGNORECASE)
    end = re.search(rf"<\s*/\s*{words}\s*>", text, re.IGNORECASE)
    if start and end:
        return re.sub("#.*", "", text[start.end() : end.start()])
    if start or required:
        raise damaged(f"The section <{tag}> is {'not closed' if start else 'missing'}")
    return ""


def _count(text: str, tag: str) -> int:
    value = _tagged(text, tag).strip()
    if not re.fullmatch(r"\d{1,9}", value):
        raise damaged(f"<{tag}> holds {value[:30]!r} in place of a count")
    return int(value)


def read_wfx(text: str, name: str) -> Reading:
    """Return the occupations of a wfx file."""
    tag = "Molecular Orbital Occupation Numbers"
    printed = numbers(_tagged(text, tag).split(), f"<{tag}>")
    count = _count(text, "Number of Occupied Molecular Orbitals")
    if not printed or len(printed) != count:
        raise damaged(f"The file announces {count} orbitals, but has {len(printed)} occupations")
    stated = numbers(_tagged(text, "Number of Electrons", required=False).split(), "the file")
    total = sum(map(float, printed))
    if stated and total - float(stated[0]) > 0.5:
        raise damaged(
            f"The file states {stated[0]} electrons, but its occupations sum to {total:g}"
        )
    spins = [
        line.strip().lower() for line in _tagged(text, "Molecular Orbital Spin Types").split("\n")
    ]
    primitives = _count(text, "Number of Primitives") if "beta" in spins else None
    charges = _tagged(text, "Nuclear Charges", required=False).split()
    return _reading(text[text.index("<") :], "wfx", name, printed, charges, primitives)
