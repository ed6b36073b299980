"""Exact figures over a range of one param, or a grid of two."""
