"""TKET on an OpenQASM 2 file: GreedyPauliSimp, then FullPeepholeOptimise. Writes the number of CX to a file."""

import sys
from pathlib import Path

from pytket.passes import FullPeepholeOptimise, GreedyPauliSimp
from pytket.qasm import circuit_from_qasm

circuit = circuit_from_qasm(sys.argv[1])
GreedyPauliSimp().apply(circuit)
FullPeepholeOptimise().apply(circuit)
Path(sys.argv[2]).write_text(str(circuit.n_2qb_gates()))
