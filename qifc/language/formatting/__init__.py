"""Lays a source file out in one style. The tokens and the comments stay as they are, and so the meaning does."""
