"""A functional that the user proposes, and its minimum over the orbitals and the exact domain."""
