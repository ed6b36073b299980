"""switch_deep.qif, dilated by hand, from Qiskit to OpenQASM 3. Usage: LAYERS OUTPUT."""

import sys
from math import cos, sin

from qiskit import QuantumCircuit, qasm3


def brickwork(circuit: QuantumCircuit, wires: list[int], layers: int, seed: int) -> None:
    for layer in range(layers):
        for index, wire in enumerate(wires):
            k = seed + layer * len(wires) + index
            circuit.cry(2 * cos(3 * k), 0, wire)
            circuit.crz(sin(7 * k + 1), 0, wire)
        for index in range(layer % 2, len(wires) - 1, 2):
            circuit.ccx(0, wires[index], wires[index + 1])


circuit = QuantumCircuit(6, 4)
f, g = ([1, 2, 3, 4], int(sys.argv[1]), 0), ([1, 2, 3, 5], int(sys.argv[1]), 1000)
for first, second in ((g, f), (f, g)):
    brickwork(circuit, *first)
    brickwork(circuit, *second)
    circuit.x(0)
circuit.measure(range(4), range(4))
with open(sys.argv[2], "w") as file:
    qasm3.dump(circuit, file)
