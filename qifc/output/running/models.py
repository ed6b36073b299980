"""Noise models for Aer: from three rates, or from a device's calibration."""

from collections.abc import Sequence
from copy import copy

from qiskit.quantum_info import Operator
from qiskit.transpiler import Target as QiskitTarget
from qiskit_aer.noise import NoiseModel, QuantumError, ReadoutError, depolarizing_error, kraus_error
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors

from qifc.circuits.device import Device
from qifc.output.running.noise import Noise


def uniform_model(noise: Noise, has_loops: bool) -> NoiseModel:
    model = NoiseModel()
    for gate, qubits, rate in (("u", 1, noise.one_qubit), ("cx", 2, noise.two_qubit)):
        if rate:
            error = depolarizing_error(rate, qubits)
            model.add_all_qubit_quantum_error(_drawn_each_round(error) if has_loops else error, [gate])
    if noise.readout:
        flip = noise.readout
        model.add_all_qubit_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
    return model


def _drawn_each_round(error: QuantumError) -> QuantumError:
    """As Kraus operators. From a mixture of gates Aer draws before a shot, and every round would repeat that error."""
    terms = zip(error.probabilities, error.circuits, strict=True)
    return kraus_error([chance**0.5 * Operator(gates).data for chance, gates in terms])


def device_model(device: Device, sites: Sequence[int]) -> NoiseModel:
    """What Aer's `NoiseModel.from_backend` gives, for these sites alone and numbered as they are listed."""
    whole, number = device.target, {site: index for index, site in enumerate(sites)}
    relaxes = bool(whole.qubit_properties) and all(getattr(whole.qubit_properties[site], "t2", None) for site in sites)
    part = QiskitTarget(
        num_qubits=len(sites), qubit_properties=[whole.qubit_properties[site] for site in sites] if relaxes else None
    )
    for name in device.gates:
        known = [(on, rates) for on, rates in whole[name].items() if on and rates and number.keys() >= set(on)]
        if known:
            renumbered = {tuple([number[site] for site in on]): copy(rates) for on, rates in known}
            part.add_instruction(whole.operation_from_name(name), renumbered, name=name)
    model = NoiseModel(basis_gates=device.gates)
    for name, qubits, error in basic_device_gate_errors(target=part, thermal_relaxation=relaxes):
        model.add_quantum_error(error, name, qubits)
    for qubits, error in basic_device_readout_errors(target=part) if "measure" in part.operation_names else ():
        model.add_readout_error(error, qubits)
    return model
