"""Runs a plan on Aer."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

from qifc.circuit.circuit import Instruction, When
from qifc.circuit.ops import IDENTITY, NOWHERE, Op, X, adjoint, phase, same, shift, spectral
from qifc.core.gates import ONE_QUBIT
from qifc.diagnostics.error import QifError
from qifc.export.listing import listing_of
from qifc.export.qiskit import to_circuit
from qifc.limits import MIB, Limits
from qifc.running.clifford import clifford_word
from qifc.running.noise import Noise
from qifc.running.plan import Plan

MAX_BATCH = 1_000_000  # Aer keeps every sample of a batch in memory

Progress = Callable[[int, int], None]  # shots done, and shots in all


def sample(
    plan: Plan, shots: int, seed: int | None, noise: Noise | None, limits: Limits, progress: Progress | None
) -> Counter[str]:
    """Counts with Qiskit's hexadecimal keys."""
    if not plan.circuit.bits:
        return Counter({"0x0": shots})
    native = _clifford if plan.method == "stabilizer" else _native
    flat = plan.circuit._replace(instructions=_rewritten(plan.circuit.instructions, native))
    circuit = to_circuit(listing_of(flat, only_u=plan.method != "stabilizer"))
    options: dict[str, Any] = {"method": plan.method, "max_memory_mb": max(1, limits.memory_bytes // MIB)}
    simulator = AerSimulator(**options, noise_model=_model(noise) if noise else None)
    batches = min(shots, max(-(-shots // MAX_BATCH), min(100, int(plan.seconds)) if plan.per_shot else 1))
    # Aer seeds shot k with seed + k, so neighbouring seeds would share their shots.
    seeds = np.random.SeedSequence(seed).generate_state(batches, np.uint64) >> np.uint64(2)
    counts = Counter[str]()
    for batch, batch_seed in enumerate(seeds.tolist()):
        if progress and plan.seconds > 1:
            progress(counts.total(), shots)
        counts.update(_execute(simulator, circuit, (shots + batch) // batches, batch_seed))
    if progress and plan.seconds > 1:
        progress(shots, shots)
    return counts


def _execute(simulator: AerSimulator, circuit: Any, shots: int, seed: int) -> dict[str, int]:
    logger = logging.getLogger("qiskit_aer")
    level = logger.level
    logger.setLevel(logging.ERROR)  # a failure is reported below
    try:
        result = simulator.run(circuit, shots=shots, seed_simulator=seed).result()
        status = result.status
        counts = dict(result.data(0).get("counts", {})) if result.success else {}
    except QiskitError as error:
        status, counts = error.message, {}
    finally:
        logger.setLevel(level)
    if sum(counts.values()) != shots:
        message = f"Aer could not simulate these {circuit.num_qubits} qubits: {' '.join(str(status).split())}"
        raise QifError("simulation", message, help="try another `--method`, or `qifc eval`")
    return counts


def _rewritten(steps: Sequence[Instruction], rewrite: Callable[[Op], list[Op]]) -> list[Instruction]:
    result: list[Instruction] = []
    for step in steps:
        if isinstance(step, When):
            result.append(When(step.conditions, tuple([new for op in step.ops for new in rewrite(op)])))
        elif not isinstance(step, Op):
            result.append(step)
        elif step.target != NOWHERE:
            result += rewrite(step)
    return result


def _clifford(op: Op) -> list[Op]:
    return (
        [op] if op.controls else [Op(op.target, ONE_QUBIT[name.upper()]()) for name in clifford_word(op.matrix) or ()]
    )


def _native(op: Op) -> list[Op]:
    """Aer has X and P under any number of controls, all positive, so it then needs no transpiler."""
    if not op.controls:
        return [op]
    flips = [Op(wire, X) for wire, value in op.controls if not value]
    controls = tuple([(wire, 1) for wire, _ in op.controls])
    if same(op.matrix, X):
        return [*flips, Op(op.target, X, controls), *flips]
    basis, alpha, theta = spectral(op.matrix)
    core = [Op(op.target, shift(theta), controls), phase(complex(np.exp(1j * (alpha - theta / 2))), controls)]
    if basis != IDENTITY:
        core = [Op(op.target, adjoint(basis)), *core, Op(op.target, basis)]
    return [*flips, *core, *flips]


def _model(noise: Noise) -> NoiseModel:
    model = NoiseModel()
    if noise.one_qubit:
        model.add_all_qubit_quantum_error(depolarizing_error(noise.one_qubit, 1), ["u"])
    if noise.two_qubit:
        model.add_all_qubit_quantum_error(depolarizing_error(noise.two_qubit, 2), ["cx"])
    if noise.readout:
        flip = noise.readout
        model.add_all_qubit_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
    return model
