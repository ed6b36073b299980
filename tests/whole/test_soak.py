"""As much of the soak as there is time for, and evidence that it finds what it looks for."""

from random import Random

import pytest
from faults import plant_in_pass
from generators import AIMED, KINDS, language_of
from hypothesis import settings
from soak import short
from soak.shrink import Tape, shrunk
from soak.trial import Wrong, attempt

from qifc.circuits.forms.ops import Op, X, Z, cx
from qifc.circuits.passes.gates import cancel

# With CZ, so that a merge can turn a diagonal gate into one that is not.
FLIPS = [Op(0, X), Op(0, Z), cx(0, 1), cx(2, 0), Op(0, Z, ((2, 1),))]


@pytest.mark.parametrize("name", short.PASSES)
def test_every_short_circuit(name):
    trial = short.PASSES[name]
    assert short.first_wrong(name, short.circuits(trial.longest - 2, trial.alphabet))[1] is None


def every_word(alphabet, length):
    words = [()]
    for _ in range(length):
        words = [(*word, op) for word in words for op in alphabet]
    return words


def test_cancel_on_longer_words_of_few_gates(monkeypatch):
    assert short.first_wrong("cancel", every_word(FLIPS, 6)) == (len(FLIPS) ** 6, None)

    def only_if_latest(positions, position):
        positions += [position] if not positions or position > positions[-1] else []

    monkeypatch.setattr(cancel, "insort", only_if_latest)
    assert short.first_wrong("cancel", every_word(FLIPS, 6))[1] is not None


@pytest.mark.parametrize("kind", AIMED)
def test_aimed_programs(kind):
    first = 4 * list(AIMED).index(kind)  # so that the kinds do not all draw the same options
    seeds = range(max(2, settings().max_examples // 6))
    tallies = [attempt(KINDS[kind](Random(seed)), language_of(kind), first + seed, kind) for seed in seeds]
    assert sum(tally["circuits"] for tally in tallies) >= len(seeds)


def test_a_failure_is_found_and_shrunk(monkeypatch):
    plant_in_pass(monkeypatch, "cancel", lambda ops: [op for op in ops if op.matrix != Z])

    def fails(text):
        try:
            attempt(text, "qif", 0)
        except Wrong:
            return True
        except Exception:  # shrinking has broken the program
            return False
        return False

    seed = next(seed for seed in range(50) if fails(KINDS["brackets"](Tape(seed))))
    small = shrunk(KINDS["brackets"], seed, fails)
    assert fails(small)
    assert len(small) < len(KINDS["brackets"](Tape(seed))) / 2
