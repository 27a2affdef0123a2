"""Listings, exports and pictures."""
