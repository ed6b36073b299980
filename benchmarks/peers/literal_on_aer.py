"""Runs a circuit on Aer's defaults, as one would without `qifc run`. Usage: QPY SHOTS."""

import sys

from qiskit import qpy, transpile
from qiskit_aer import AerSimulator

sys.modules["qiskit_ibm_runtime"] = None  # `transpile` would spend a second on loading its plugins
simulator = AerSimulator()
with open(sys.argv[1], "rb") as file:
    circuit = transpile(qpy.load(file)[0], simulator)
print(simulator.run(circuit, shots=int(sys.argv[2])).result().get_counts())
