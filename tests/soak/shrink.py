"""Makes a failing program small: first the random choices that wrote it, and then its statements."""

import re
from random import Random

ATTEMPTS = 400  # for each of the two


class Tape(Random):
    """Replays the given draws and then gives zeros, or with none given, draws from a seed. It records either."""

    def __init__(self, seed, draws=None):
        super().__init__(seed)
        self._replay = None if draws is None else iter(draws)
        self.draws = []

    def random(self):
        self.draws.append(super().random() if self._replay is None else next(self._replay, 0.0))
        return self.draws[-1]


def shrunk(write, seed, fails):
    """`write` takes a `Random` to a text, and `fails` says whether a text still shows the fault."""
    text = write(tape := Tape(seed))

    def shorter_and_fails(draws):
        nonlocal text
        candidate = write(Tape(0, draws))
        if len(candidate) >= len(text) or not fails(candidate):
            return False
        text = candidate
        return True

    _without_spares(tape.draws, shorter_and_fails)
    pieces = re.split(r"(?<=[;{\n])", text)
    return "".join(_without_spares(pieces, lambda kept: fails("".join(kept))))


def _without_spares(items, still_fails):
    """Leaves out runs of items, ever shorter ones."""
    length, attempts = len(items) // 2, ATTEMPTS
    while length and attempts:
        start = 0
        while start < len(items) and attempts:
            attempts -= 1
            if still_fails(fewer := items[:start] + items[start + length :]):
                items = fewer
            else:
                start += length
        length //= 2
    return items
