"""Goes on after a fault, to find those of the other definitions.

A faulty definition is replaced by a term of any type, so its users are still checked and nothing follows from it.
Only diagnostics and an editor's facts come out of here; no circuit is ever made from a recovered program.
"""
