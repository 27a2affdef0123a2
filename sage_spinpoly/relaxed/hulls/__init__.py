"""Orbits, Sage polyhedra, volumes, numbers of faces and random points."""
