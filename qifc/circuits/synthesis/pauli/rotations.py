"""Reads gates as rotations about Pauli strings, by pushing every Clifford gate to the end."""

from collections.abc import Iterable

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import NOWHERE, Op, adjoint, small
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, Image, action, split
from qifc.circuits.synthesis.pauli.strings import String


class Rotations:
    """exp(-i angle/2 string) for each of `strings` in order, and then the gates `cliffords`."""

    def __init__(self, width: int, ops: Iterable[Op] = ()) -> None:
        self.width = width
        self.strings: list[String] = []
        self.angles: list[float] = []
        self.cliffords: list[Op] = []
        # For each wire, what its X and its Z were before the Clifford gates.
        self.frame = [(String(1 << wire, 0), String(0, 1 << wire)) for wire in range(width)]
        self._latest: dict[tuple[int, int], int] = {}
        for op in ops:
            self.add(op)

    def add(self, op: Op) -> None:
        """A one-qubit gate, a CX or a global phase."""
        target, matrix, controls = op
        if controls:
            control = controls[0][0]
            (control_x, control_z), (target_x, target_z) = self.frame[control], self.frame[target]
            self.frame[control] = control_x.times(target_x), control_z
            self.frame[target] = target_x, control_z.times(target_z)
        elif target != NOWHERE:
            turns, matrix = split(matrix)
            for pauli, angle in turns:
                self.rotate(self.before(target, (pauli, 1)), angle)
            images = action(adjoint(matrix))
            assert images is not None
            self.frame[target] = self.before(target, images[0]), self.before(target, images[1])
        self.cliffords.append(Op(target, matrix, controls))

    def before(self, wire: int, image: Image) -> String:
        """What a Pauli on a wire was before the Clifford gates."""
        (x, z), local = self.frame[wire], String.on(0, image)
        string = String(0, 0, local.turns)
        string = string.times(x) if local.x else string
        return string.times(z) if local.z else string

    def rotate(self, string: String, angle: float) -> None:
        """Adds to an earlier rotation about the same string, if all those since commute with it."""
        angle, position = angle * string.sign, self._latest.get(string[:2])
        near = position is not None and len(self.strings) - position <= thresholds.MERGE_REACH
        if position is not None and near and all(map(string.commutes, self.strings[position:])):
            self.angles[position] += angle
            if small(self.angles[position]):
                self.strings[position] = String(0, 0)  # which blocks no later merge
                del self._latest[string[:2]]
            return
        self._latest[string[:2]] = len(self.strings)
        self.strings.append(string)
        self.angles.append(angle)

    def trailing(self) -> dict[int, Op]:
        """The rotations that can wait until after the Clifford and are then on one wire, by position, last first."""
        singles = {}
        for wire in range(self.width):
            for pauli in (1, 2, 3):
                string = self.before(wire, (pauli, 1))
                singles[string[:2]] = wire, pauli, string.sign
        found, later = {}, list[String]()
        for position in reversed(range(len(self.strings))):
            string = self.strings[position]
            if string[:2] in singles and all(map(string.commutes, later)):
                wire, pauli, sign = singles[string[:2]]
                found[position] = Op(wire, ROTATIONS[pauli](sign * self.angles[position]))
            else:
                later.append(string)
        return found
