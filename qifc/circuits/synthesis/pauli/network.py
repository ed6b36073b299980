"""Writes rotations and a Clifford as gates, never undoing a move before the end."""

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Op, adjoint, inverse, moved, phase
from qifc.circuits.synthesis.pauli.moves import FIRST, KINDS, SECOND, SIGN, Move
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, cliffords
from qifc.circuits.synthesis.pauli.phase import phase_of
from qifc.circuits.synthesis.pauli.rotations import Rotations
from qifc.circuits.synthesis.pauli.steering import Taste, steer
from qifc.circuits.synthesis.pauli.tableau import RANK, take_apart
from qifc.support.linalg import Array

TABLEAU_STEP = 0.06  # microseconds for one state of the beam and one move, over the cube of the width


class Network:
    """A circuit being written. Its strings are those of the source, as they look after the moves so far."""

    def __init__(self, source: Rotations) -> None:
        self.cx = 0
        self._source = source
        self._events: list[Move | Op] = []
        self._trailing = source.trailing()
        self._waiting = [k for k, (x, z, _) in enumerate(source.strings) if (x or z) and k not in self._trailing]
        strings = [*source.strings, *[string for pair in source.frame for string in pair]]
        self._paulis = np.array([string.paulis(source.width) for string in strings], dtype=np.uint8).T.copy()
        self._signs = np.array([1] * len(source.strings) + [string.sign for string in strings[len(source.strings) :]])

    def rotate(self, taste: Taste, beam: int, limit: int) -> bool:
        """Does all the rotations, a window at a time. False if it is on course for more than `limit` CX."""
        total, size = len(self._waiting), thresholds.NETWORK_WINDOW
        tableau = range(len(self._source.strings), len(self._signs))
        while self._waiting:
            window, is_last = self._waiting[:size], len(self._waiting) <= size
            goal = len(window) if is_last else size // 2
            allowed = min(limit, limit * (total - len(self._waiting) + size) // total) - self.cx
            events = steer(self._paulis[:, [*window, *tableau]], len(window), goal, taste, beam, allowed)
            if events is None:
                return False
            finished = set()
            for move, done in events:
                if move is not None:
                    self._move(move)
                for position in done:
                    self._emit(window[position])
                    finished.add(window[position])
            self._waiting[:size] = [index for index in window if index not in finished]
        return True

    def finish(self, effort: float, limit: int, *, pinned: bool) -> bool:
        """Does the Clifford that is left, in about `effort` microseconds. Unless `pinned`, it may permute the wires."""
        blocks, width = self._blocks(), self._source.width
        best = take_apart(blocks, 0, 2 * (limit - self.cx), pinned=pinned)
        if best is None:
            return False
        beam = min(thresholds.TABLEAU_BEAM, int(effort / (max(1, len(best)) * TABLEAU_STEP * width**3)))
        if beam and len(best) + pinned > 1:
            best = take_apart(blocks, beam, len(best) + (3 * width if pinned else -1), pinned=pinned) or best
        for move in best:
            self._move(move)
        for wire in range(width) if pinned else ():
            if (other := int(RANK[self._blocks()[:, wire]].argmax())) != wire:
                for first, second in ((wire, other), (other, wire), (wire, other)):
                    self._move(Move(first, second, KINDS.index((2, 1))))
        return self.cx <= limit

    def places(self) -> list[int]:
        """The wire on which each output has ended."""
        return list(RANK[self._blocks()].argmax(axis=0).tolist())

    def ops(self) -> list[Op]:
        """With the source's global phase."""
        ops, mine = list[Op](), list[Op]()
        for event in self._events:
            ops += event.ops() if isinstance(event, Move) else [event]
            mine += event.ops() if isinstance(event, Move) else []
        last = []
        for output, wire in enumerate(self.places()):
            column = len(self._source.strings) + 2 * output
            x, z = ((int(self._paulis[wire, k]), int(self._signs[k])) for k in (column, column + 1))
            last.append(Op(wire, adjoint(cliffords()[x, z][0])))
        # The two Cliffords differ by a permutation, which leaves |0…0> alone, and by the phase.
        undone = inverse(moved(mine + last, {wire: output for output, wire in enumerate(self.places())}))
        last += moved(reversed(self._trailing.values()), self.places())
        return [*ops, *last, phase(phase_of([*self._source.cliffords, *undone], self._source.width))]

    def _blocks(self) -> Array:
        tableau = self._paulis[:, len(self._source.strings) :]
        return np.asarray(4 * tableau[:, ::2] + tableau[:, 1::2])

    def _move(self, move: Move) -> None:
        first, second, kind = move
        pairs = 4 * self._paulis[first] + self._paulis[second]
        self._paulis[first], self._paulis[second] = FIRST[kind, pairs], SECOND[kind, pairs]
        self._signs *= SIGN[kind, pairs]
        self._events.append(move)
        self.cx += 1

    def _emit(self, index: int) -> None:
        wire = int(self._paulis[:, index].argmax())
        angle = float(self._signs[index] * self._source.angles[index])
        self._events.append(Op(wire, ROTATIONS[int(self._paulis[wire, index])](angle)))
