"""The categorical semantics, in Hilb and CPM.

Assumes a well-typed program. Gives its Choi matrix at any type. This is the judge of dilation, synthesis and
optimisation, so it imports nothing from them.
"""
