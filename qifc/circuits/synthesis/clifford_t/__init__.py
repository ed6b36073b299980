"""Circuits over Clifford+T.

`turns.py` recognises the exact one-qubit gates, and `controlled.py` puts them under controls and prices that.
`toffolis.py` leaves only gates that lower exactly, and `words.py` names the result.
"""
