"""multiplex and difference: compile a small `qif` from the matrices of its paths."""

from collections.abc import Iterator, Sequence

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Region
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.branches.paths import Option, Path, gates_of, selects_of, truth_table
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis.isometry import synthesise
from qifc.circuits.synthesis.multiplexor import diagonal
from qifc.support.linalg import NEGLIGIBLE, Array, close


def from_matrices(region: Region, paths: Sequence[Path], context: Context, to_beat: int) -> Iterator[Option]:
    selects, first = selects_of(paths), paths[0]
    touched = [{thread for use in path.uses for thread in use.threads} for path in paths]
    if any(
        not threads.union(range(region.inputs)) <= set(path.ends) for path, threads in zip(paths, touched, strict=True)
    ):
        return  # it has garbage
    idle = {
        thread
        for port, thread in enumerate(first.ends)
        if thread < region.inputs
        and all(
            path.ends[port] == thread and thread not in threads for path, threads in zip(paths, touched, strict=True)
        )
    }
    inputs = [thread for thread in range(region.inputs) if thread not in idle]
    wires = [thread for thread in first.ends if thread >= region.inputs] + inputs
    spare = max([use.piece.scratch for path in paths for use in path.uses], default=0)
    size = 2 ** (len(inputs) + len(wires) + spare)
    gates = sum([len(use.piece.ops) for path in paths for use in path.uses])
    too_large = size * 2 ** len(selects) > thresholds.PATH_ENTRIES or size * gates > thresholds.PATH_WORK
    if too_large or not idle.issuperset(selects):
        return

    top = max(thread for path in paths for thread in path.ends) + 1
    clean, ports = range(top, top + spare), [first.ends.index(wire) for wire in wires]
    matrices = [isometry(gates_of(path, top), inputs, [path.ends[port] for port in ports], clean) for path in paths]
    blocks = np.array(matrices)[truth_table(paths, selects)]
    if context.allows("difference") and (ops := _difference(blocks, [*selects, *wires])) is not None:
        yield Option("difference", Circuit(gates_of(first, top) + ops, region.inputs, tuple(first.ends), tuple(clean)))
    expected = context.target.generic(len(selects), len(inputs), len(wires))
    if context.allows("multiplex", rebuilds=True) and expected <= min(2 * to_beat + 8, thresholds.MULTIPLEXED_COST):
        yield Option("multiplex", Circuit(synthesise(blocks, selects, wires), region.inputs, tuple(first.ends)))


def _difference(blocks: Array, wires: list[int]) -> list[Op] | None:
    """The diagonal that turns the first path into each of the others, as when channels commute up to signs."""
    overlap = np.einsum("pij,ij->pi", blocks, blocks[0].conj())
    angles, matters = np.angle(overlap), np.abs(overlap) > NEGLIGIBLE**2
    # The angle of a faint row is noisy, and noise would make the diagonal dense.
    for guess in (np.round(angles / (np.pi / 4)) * (np.pi / 4), angles):
        factors = _simplest(np.where(matters, np.exp(1j * guess), 0), len(wires)).reshape(overlap.shape)
        if close(blocks, factors[:, :, None] * blocks[0]):
            return diagonal(factors, wires)
    return None


def _simplest(factors: Array, wires: int) -> Array:
    """Fills in the factors that do not matter, given as 0, so that they depend on as few wires as they can."""
    table = factors.reshape((2,) * wires)
    for axis in reversed(range(wires)):
        low, high = np.split(table, 2, axis)
        if close(low * np.abs(high), high * np.abs(low)):
            table = np.where(low == 0, high, low)
    return np.broadcast_to(np.where(table == 0, 1, table), (2,) * wires)
