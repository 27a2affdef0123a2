"""Verdicts and bounds for the unrelaxed problem, in which the states have exactly the weights w."""
