"""Runs a plan on Aer."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from qifc.output.export.listing import Listing
from qifc.output.export.qiskit import to_circuit
from qifc.output.running.plan import Plan
from qifc.output.running.rounds import capped
from qifc.support import host
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import MIB, Limits

MAX_BATCH = 1_000_000  # Aer keeps every sample of a batch in memory
QUIET = host.quiet("qiskit_aer")

Progress = Callable[[int, int], None]  # shots done, and shots in all


def sample(
    plan: Plan,
    listing: Listing,
    shots: int,
    seed: int | None,
    noise: NoiseModel | None,
    limits: Limits,
    progress: Progress | None,
) -> tuple[Counter[str], int]:
    """Counts with Qiskit's hexadecimal keys, and apart from those the shots in which a loop was cut off."""
    if not plan.circuit.bits:
        return Counter({"0x0": shots}), 0
    circuit = capped(to_circuit(listing), limits.rounds) if plan.circuit.has_loops else to_circuit(listing)
    options: dict[str, Any] = {"method": plan.method, "max_memory_mb": max(1, limits.memory_bytes // MIB)}
    simulator = AerSimulator(**options, noise_model=noise)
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
    ended = Counter[str]()
    for key, count in counts.items():
        if not int(key, 16) >> listing.bits & 1:
            ended[hex(int(key, 16) % 2**listing.bits)] += count
    return ended, shots - ended.total()


def _execute(simulator: AerSimulator, circuit: Any, shots: int, seed: int) -> dict[str, int]:
    try:
        with QUIET:
            result = simulator.run(circuit, shots=shots, seed_simulator=seed).result()
        status = result.status
        counts = dict(result.data(0).get("counts", {})) if result.success else {}
    except QiskitError as error:
        status, counts = error.message, {}
    if sum(counts.values()) != shots:
        message = f"Aer could not simulate these {circuit.num_qubits} qubits: {' '.join(str(status).split())}"
        raise QifError("simulation", message, help="try another `--method`, or `qifc eval`")
    return counts
