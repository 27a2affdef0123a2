"""Selection rules: what a state can contain if it reaches a constraint."""
