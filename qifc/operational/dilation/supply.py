"""Fresh variables and channels for one definition of QifUnitary."""

from qifc.language.core.gates import builtin
from qifc.operational.dilation.terms import Apply, Channels, Input, Output, Statement, Term, block

X, H, CX = builtin("X"), builtin("H"), builtin("CX")


class Supply:
    def __init__(self, variables: int = 0) -> None:
        self.variables = variables
        self.used = Channels()

    def variable(self) -> int:
        self.variables += 1
        return self.variables - 1

    def take(self, count: Channels) -> Channels:
        """Reserves a run of each kind of channel, and gives the first of each."""
        first = self.used
        if count != (0, 0, 0):
            self.used = Channels(first[0] + count[0], first[1] + count[1], first[2] + count[2])
        return first

    def one(self) -> Term:
        return Input(self.take(Channels(inputs=1)).inputs)

    def zero(self) -> Term:
        return Apply(X, self.one())

    def discard(self, value: Term) -> Statement:
        return (), Output(self.take(Channels(outputs=1)).outputs, test=False, value=value)

    def test(self, value: Term) -> Statement:
        return (), Output(self.take(Channels(tests=1)).tests, test=True, value=value)

    def balance(self, branches: list[tuple[Term, Channels]]) -> list[Term]:
        """Makes each branch use up the channels that only others need. A padded test must pass.

        All were numbered from the same start, and come with the channels used by their end.
        """
        goal, padded = Channels(*map(max, zip(*[used for _, used in branches], strict=True))), []
        for body, self.used in branches:
            discards = [self.discard(self.one()) for _ in range(self.used.outputs, goal.outputs)]
            padded.append(block(discards + [self.test(self.zero()) for _ in range(self.used.tests, goal.tests)], body))
        return padded
