"""
The language of inequalities, and their proof or refutation.

``doc/mathematics_conjectures.rst`` has the arguments. A question passes these files in turn:

1. ``verify.py``, ``completeness.py`` and ``bound.py`` take it from the user.
2. ``parser.py`` reads each line into a ``Statement``, whose *parts* are single inequalities.
3. ``judging.py`` picks the proof for one r, and ``every_r.py`` that for every r.
4. ``in_one_sector.py`` is the simplest proof, and the one to read first. ``in_a_family.py``,
   ``in_all_sectors.py`` and ``at_every_r.py`` do its steps for ever more sectors at once.
   ``unrelaxed/`` has the proofs for states with exactly the weights w.

These words are used throughout:

instance
    A part with numbers put in for N, S and d.
drop
    By how much the coefficients fall from one orbital to the next. ``eta`` holds the drops.
margin
    The slack is a sum of the weights, each times a number. Those numbers are the margins.
corner
    The weights (1/k, ..., 1/k, 0, ...). All others are mixtures of these r corners.
gap
    The slack at one corner, or at the given weights. A valid inequality has no negative gap.
case
    A set of sectors, often infinite, that one calculation with symbols covers (``cases.py``).
to show
    A sign *shows* on a case if it can be read off the coefficients of a polynomial.
doubt
    A quantity whose sign is needed and does not show. The case is then split in two.
branch
    One way in which the comparisons of a calculation can come out (``branches.py``).
to give
    A line of a list *gives* a facet if it is that constraint, however it is written.
"""
