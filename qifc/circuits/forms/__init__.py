"""The forms that a circuit takes: a tree, then blocks while its `qif`s are compiled, then a flat `Circuit`."""
