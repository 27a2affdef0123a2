"""What a relaxed polytope is made of: its lineups, its convex body and its constraints."""
