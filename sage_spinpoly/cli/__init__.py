"""The ``spinpoly`` command: argument parsing, with no mathematics."""
