"""Compares circuits with the denotation: for `verify`, and for the compiler's check of its own output.

Assumes nothing of a circuit but its layout. It is read as a string diagram, and evaluated as a program's is.
"""
