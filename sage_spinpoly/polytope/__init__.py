"""Weights, constraints, vertices, Sage polyhedra and membership."""
