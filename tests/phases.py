"""Programs that other readers must get right."""

# Each has one certain outcome, which a wrong phase under a control would change.
PHASES = {
    "def main = { let (c, y) = qif |+> { RZ[2 * pi] |0> } else { |0> }; (H c, y) }": "10",
    "def main = { let (c, ()) = qif |+> { () } else { phase[pi / 2] () }; H (Sdg c) }": "1",
    "def main = { let (c, y) = qif |+> { U[0, 1, pi - 1] |1> } else { |1> }; (H c, y) }": "11",
    "def main = { let (c, y) = qif |+> { Y (SX (SX |0>)) } else { |0> }; (H (Sdg c), y) }": "10",
    "gate V = 1j * X def main = { let (c, d, y) = qif |+> { qif |0> { |+> } else { V |+> } } else { |0+> }; (H (S c), d, H y) }": "100",
    "def main = { let (c, y) = switch(|+>, |0>, X, Z); let b = meas (H c); (if b { X y } else { y }, not b) }": "00",
    "def main = { let (c, y) = switch(|+>, |->, pauli[0.5, 0.5, 0], pauli[0.5, 0.5, 0]); H (if meas (H c) { Z y } else { y }) }": "1",
}
FORMS = [{"optimise": optimise, "dynamic": dynamic} for optimise in (False, True) for dynamic in (False, True)]
