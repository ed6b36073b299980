"""Figures of a meaning that take a search, a derivative or a semidefinite program.

Each gives a value that is as accurate as the manual says, or raises an error.
"""
