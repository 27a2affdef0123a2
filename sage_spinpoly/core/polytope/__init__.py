"""What all polytopes share: weights, points, linear constraints and their notation."""
