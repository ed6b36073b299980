"""Bytes to syntax trees.

Assumes nothing of its input. Guarantees a tree in which every node has a span and every name is in NFKC.
"""
