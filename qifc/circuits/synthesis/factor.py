"""Two factorisations of unitaries. SciPy has both, but importing it takes longer than most compilations."""

import numpy as np

from qifc.support.linalg import Array, dagger


def cosine_sine(top: Array, bottom: Array) -> tuple[Array, Array, Array, Array]:
    """A₀, A₁, θ and B with top = A₀ cos θ B and bottom = A₁ sin θ B, for the square halves of an isometry.

    A small sine cannot be read off its cosine, so those get a decomposition of their own (Van Loan 1985).
    """
    left, cosines, basis = np.linalg.svd(top)
    left, cosines, basis = left[:, ::-1], cosines[::-1], basis[::-1]
    right, triangle = np.linalg.qr(bottom @ dagger(basis))
    small = slice(int(np.count_nonzero(cosines <= 0.5**0.5)), None)
    if len(cosines[small]):
        turn, _, mix = np.linalg.svd(triangle[small, small])
        right[:, small], basis[small] = right[:, small] @ turn, mix @ basis[small]
        left[:, small] = left[:, small] @ np.linalg.qr(cosines[small, None] * dagger(mix))[0]
    cos, sin = (np.diagonal(dagger(side) @ half @ dagger(basis)) for side, half in ((left, top), (right, bottom)))
    return left * np.exp(1j * np.angle(cos)), right * np.exp(1j * np.angle(sin)), np.arctan2(abs(sin), abs(cos)), basis


def eigenbasis(unitary: Array) -> tuple[Array, Array]:
    """The eigenphases, and eigenvectors that are orthonormal even where those repeat.

    They are those of the Cayley transform, which is Hermitian, taken with its pole in the spectrum's widest gap.
    """
    phases = np.sort(np.angle(np.linalg.eigvals(unitary)))
    gaps = np.diff(phases, append=phases[0] + 2 * np.pi)
    pole, identity = np.exp(1j * (phases + gaps / 2)[np.argmax(gaps)]), np.eye(len(unitary))
    hermitian = 1j * np.linalg.solve(pole * identity - unitary, pole * identity + unitary)
    vectors = np.linalg.eigh(hermitian + dagger(hermitian))[1]
    return np.angle(np.diagonal(dagger(vectors) @ unitary @ vectors)), vectors
