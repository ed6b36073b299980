"""Sampling on Aer.

Assumes a circuit tree. Chooses the form of the circuit and the simulation method by estimated cost, and either
gives the counts of a job that succeeded, or raises.
"""
