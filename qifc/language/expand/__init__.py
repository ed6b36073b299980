"""The compile-time layer: imports, params, formals, loops and matrices.

Assumes syntax trees. Guarantees closed core terms of bounded size, whose gates are unitary and whose channels
preserve the trace.
"""
