"""From a typed term to its exact meaning, and what follows from that: equivalence and metrics.

This is the judge of the stages that build circuits, so it imports nothing from them.
"""
