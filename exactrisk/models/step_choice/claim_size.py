"""Rough facts about one claim before the lattice. They guide a choice; they prove nothing.

All arithmetic is Arb's or exact, so that every machine makes the same choice.
"""

from __future__ import annotations

from contextlib import suppress

from flint import arb
from gmpy2 import mpq

from exactrisk.arithmetic.balls import precision, sharpened, to_ball
from exactrisk.arithmetic.exact import ONE, ZERO
from exactrisk.arithmetic.fields import BALLS
from exactrisk.errors import LimitError, NotApplicableError
from exactrisk.models.continuous.piece import Piece
from exactrisk.models.severities.atoms import Atoms, share_up
from exactrisk.models.severities.base import Severity
from exactrisk.models.severities.payment import Payment
from exactrisk.models.severities.portion import CUT_OFFSETS, Portion

NEGLIGIBLE = 1e-24
"""A chance below this is not divided by, as the estimates carry about 38 digits."""
_BIASED_CELLS = 64
"""Past these cells a density is taken as flat within each."""


class ClaimSize:
    """The payment X on one claim, scaled to a total mass of 1."""

    def __init__(self, payment: Payment, method: str | None) -> None:
        self.method = method or "unbiased"
        self.atoms = payment.atoms
        with precision(128):
            weights = sharpened(
                lambda: [(w / payment.total).enclose() for w, _ in payment.portions]
            )
        pairs = [(w.mid(), part) for w, (_, part) in zip(weights, payment.portions, strict=True)]
        self._portions = pairs
        self._means: dict[int, arb] = {}
        self._listed = [(weight, part) for weight, part in pairs if isinstance(part, Atoms)]
        self._pieces = [(weight, part) for weight, part in pairs if isinstance(part, Piece)]

    def tail(self, y: mpq) -> arb:
        """P(X > y)."""
        return sum((weight * _tail(part, y) for weight, part in self._portions), arb(0)).mid()

    def limited_mean(self, y: mpq) -> arb:
        """E min(X, y)."""
        return sum((w * self._head(i, y) for i, (w, _) in enumerate(self._portions)), arb(0)).mid()

    def _head(self, i: int, y: mpq) -> arb:
        """A search for the VaR asks for many amounts past the end of a portion, which are alike."""
        portion = self._portions[i][1]
        if portion.greatest is None or y < portion.greatest:
            return _area(portion, ZERO, y)
        if i not in self._means:
            self._means[i] = _area(portion, ZERO, y)
        return self._means[i]

    def limited_square(self, y: mpq) -> arb:
        """A little less than E min(X, y)²: within narrow cells, X is replaced by its mean."""
        tail = self.tail(y)
        head, total = self.limited_mean(y) - tail * to_ball(y), tail * to_ball(y * y)
        # The cells shrink by a fifth each, and so reach down to a millionth of y.
        for _ in range(64):
            y = y * 4 / 5
            below = self.tail(y)
            rest = self.limited_mean(y) - below * to_ball(y)
            if below - tail > NEGLIGIBLE:
                total += (head - rest) * (head - rest) / (below - tail)
            tail, head = below, rest
        return total + head * head

    def repeat_chance(self) -> arb:
        """The chance that two claims pay the same positive amount."""
        total = arb(0)
        for weight, atoms in self._listed:
            squares = sum((f * f for x, f in atoms.masses.items() if x), ZERO)
            total += weight * weight * to_ball(squares)
        return total

    def bias(self, step: mpq, method: str) -> arb:
        """What a method other than `unbiased` adds to the mean."""
        total = sum((w * _piece_bias(piece, step, method) for w, piece in self._pieces), arb(0))
        for weight, atoms in self._listed:
            moves = (f * (share_up(rest, method) - rest) for rest, f in _rests(atoms, step))
            total += weight * to_ball(step * sum(moves, ZERO))
        return total

    def noise(self, step: mpq) -> arb:
        """The variance that `unbiased` adds: E r(step − r), where r is X modulo the step."""
        total = sum((w * _piece_noise(piece, step) for w, piece in self._pieces), arb(0))
        for weight, atoms in self._listed:
            spreads = (f * rest * (1 - rest) for rest, f in _rests(atoms, step))
            total += weight * to_ball(step * step * sum(spreads, ZERO))
        return total


def size_of(severity: Severity | None, step: mpq) -> ClaimSize | None:
    """The claim size, if it can be had apart from the lattice."""
    if severity is None:
        return ClaimSize(Payment.of(Atoms({step: ONE})), None)
    with suppress(NotApplicableError, LimitError):
        return ClaimSize(severity.payment(step), severity.method)
    return None


def _tail(portion: Portion, y: mpq) -> arb:
    return sharpened(lambda: [portion.survival(BALLS, y)])[0].mid()


def _area(portion: Portion, low: mpq, high: mpq) -> arb:
    return sharpened(lambda: [portion.area(BALLS, low, high)])[0].mid()


def _rests(atoms: Atoms, step: mpq) -> list[tuple[mpq, mpq]]:
    return [(x / step % 1, f) for x, f in atoms.masses.items()]


def _piece_bias(piece: Piece, step: mpq, method: str) -> arb:
    """Cell by cell where the piece starts. A flat density moves by 1/2 − offset steps."""
    start, offset = piece.least // step * step, CUT_OFFSETS[method]
    end = start + _BIASED_CELLS * step
    tails = (_tail(piece, start + (j + offset) * step) for j in range(_BIASED_CELLS))
    far = _tail(piece, end) * to_ball(mpq(1, 2) - offset)
    return to_ball(step) * sum(tails, far) - _area(piece, start, end)


def _piece_noise(piece: Piece, step: mpq) -> arb:
    """The first cell is taken to have all its mass at its mean, which is the worst case."""
    start, width = piece.least // step * step, to_ball(step)
    beyond = _tail(piece, start + step)
    first, head = _tail(piece, start) - beyond, _area(piece, start, start + step) - width * beyond
    own = head * (width - head / first) if first > NEGLIGIBLE * (first + beyond) else arb(0)
    # Further out, a flat density gives step²/6, and the worst gives step²/4.
    return own + beyond * width * width / 5
