"""Maps a lowered circuit onto a device. `search.py` is the entry.

Qiskit's Sabre proposes layouts, `beam.py` finds cheaper swaps from those, `lay.py` writes the result, and
`placement.py` moves it to the qubits that fail least. A *site* is a physical qubit.
"""
