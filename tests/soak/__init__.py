"""Looks for wrong circuits for as long as it is asked to. Run it with `make soak`."""
