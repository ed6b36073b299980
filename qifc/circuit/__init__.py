"""Flat circuits: the data that synthesis and optimisation produce, and that export consumes."""
