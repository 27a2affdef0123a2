"""The three ways to walk a tree, behind one call."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.relaxed.fan import BACKENDS, walk
from sage_spinpoly.relaxed.fan.cones import NormalizCone, PplCone
from sage_spinpoly.relaxed.fan.rays import Rays
from sage_spinpoly.relaxed.fan.tree import Node, Outcome, Path, Tree

Poll = Callable[[], None] | None

try:
    kernel: Any = importlib.import_module("sage_spinpoly.relaxed.fan._kernel")
except ImportError:
    kernel = None


def usable_backend(name: str) -> str:
    """Return the backend that will run when the user asks for ``name``."""
    if name not in BACKENDS:
        raise InputError(f"Unknown backend {name!r}. Use one of {', '.join(BACKENDS)}.")
    if name == "native" and kernel is None:
        notify(
            "The native kernel is not compiled, so PPL is used. Lists of constraints are the same, "
            "but take a thousand times as long, so large ones are refused, and checks report less. "
            "Install a wheel of sage_spinpoly, or get a C++ compiler and install the package again."
        )
        return "ppl"
    return name


class Walker:
    """
    Walks subtrees of one tree with one backend. Without ``rays`` it only counts leaves.

    The kernel gives up on entries of ``bound`` or more, and ``portable`` keeps it from using
    AVX2. Tests set the two to reach those paths.
    """

    bound = 2**31
    portable = False

    def __init__(self, tree: Tree, backend: str, rays: bool = True) -> None:
        self.tree = tree
        self.backend = backend
        self.rays = rays

    def __reduce__(self) -> tuple[Any, ...]:
        return Walker, (self.tree, self.backend, self.rays)

    @cached_property
    def _native(self) -> Any:
        return kernel.Walker(self.tree)

    @cached_property
    def _orthant(self) -> walk.Cone:
        return (NormalizCone if self.backend == "normaliz" else PplCone).orthant(self.tree)

    def attempt(self, path: Path, depth: int | None = None, poll: Poll = None) -> Outcome | None:
        """Like :meth:`explore`, but return ``None`` if the kernel overflows."""
        if self.backend != "native":
            return self.exactly(path, depth, poll)
        try:
            leaves, rays, nodes, seconds = self._native.explore(
                path, -1 if depth is None else depth, poll, self.bound, self.portable, self.rays
            )
        except OverflowError:
            return None
        return Outcome(leaves, Rays(packed=rays), list(map(Node._make, nodes)), seconds)

    def exactly(self, path: Path, depth: int | None = None, poll: Poll = None) -> Outcome:
        """Like :meth:`explore`, in integers of any size."""
        outcome = walk.explore(self.tree, self._orthant, path, depth, poll)
        return outcome if self.rays else outcome._replace(rays=Rays())

    def explore(self, path: Path = (), depth: int | None = None, poll: Poll = None) -> Outcome:
        """
        Walk the subtree at ``path`` and collect its rays.

        With ``depth``, list the nodes at that depth and the leaves above it instead. ``poll`` is
        called now and then, and may raise to end the walk.
        """
        return self.attempt(path, depth, poll) or self.exactly(path, depth, poll)

    def leaves(self) -> Iterator[Node]:
        """Yield the leaves in order, a few levels of the tree at a time."""
        levels = 3 if self.backend == "native" else 1
        stack = self.explore((), 0).nodes
        while stack:
            node = stack.pop()
            if node.leaf:
                yield node
            else:
                stack.extend(reversed(self.explore(node.path, len(node.path) + levels).nodes))
