"""From a circuit tree to the cheapest circuit for a target. `pipeline.py` is the place to start."""
