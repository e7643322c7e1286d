"""How many bursts a decoder corrects: Fan and Hsieh's Table IV, for any code and decoder."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, wait
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from qcc_sim.algebra.packing import Words
from qcc_sim.arguments import Progress, checked_seed, whole_number, worker_count
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.decoders.by_name import DecoderLike, decoder_name
from qcc_sim.display import Table, Tabular
from qcc_sim.interrupts import keeping, thread_pool
from qcc_sim.memory.experiment import Memory
from qcc_sim.noise.bursts import SingleBurst, pattern_count
from qcc_sim.noise.randomness import random_state
from qcc_sim.rates.intervals import Interval, format_interval, stratified_interval
from qcc_sim.rates.judging import Judge
from qcc_sim.rates.orbit_counting import CHOICES, count_by_orbits, has_orbits

MAX_DECODED_BURSTS = 2**29
DEFAULT_SAMPLES = 10**5

_SAMPLES_IN_A_BLOCK = 2**15


@dataclass(frozen=True)
class LengthCounts:
    """The bursts of one length: all `total` of them were decoded, or else a uniform sample."""

    length: int
    total: int
    decoded: int
    exact_hits: int | None
    corrected_hits: int

    @property
    def sampled(self) -> bool:
        return self.decoded < self.total

    @property
    def exact(self) -> int | None:
        return None if self.exact_hits is None else self.exact_hits * self.total // self.decoded

    @property
    def corrected(self) -> int:
        return self.corrected_hits * self.total // self.decoded


@dataclass(frozen=True, repr=False)
class BurstCounts(Tabular):
    """Counts of the bursts that do not wrap. If `sampled`, all but `total` are estimates.

    Attributes:
        by_length: The counts for each length from 1.
        seed: The seed of the sample, if there is one.
        note: How the decoder fell short of its name, if it did.
    """

    code: StabilizerCode
    decoder: str
    by_length: tuple[LengthCounts, ...]
    seed: int | None = None
    note: str = ""

    @property
    def sampled(self) -> bool:
        return any(counts.sampled for counts in self.by_length)

    @property
    def total(self) -> int:
        """The paper's N: all the bursts."""
        return sum(counts.total for counts in self.by_length)

    @property
    def exact(self) -> int | None:
        """N_0: the bursts that are their own correction. None without corrections."""
        if self.by_length[0].exact is None:
            return None
        return sum(counts.exact or 0 for counts in self.by_length)

    @property
    def corrected(self) -> int:
        """N_D: the bursts corrected exactly or up to a stabilizer."""
        return sum(counts.corrected for counts in self.by_length)

    @property
    def exact_interval(self) -> Interval | None:
        """The 95% interval of `exact / total`. It has no width unless `sampled`."""
        return None if self.exact is None else self._interval(lambda c: c.exact_hits or 0)

    @property
    def corrected_interval(self) -> Interval:
        """The 95% interval of `corrected / total`."""
        return self._interval(lambda counts: counts.corrected_hits)

    def to_dict(self) -> dict[str, Any]:
        """Return what `qcc-sim count --json` prints."""
        names = ["total", "exact", "corrected", "sampled"]
        own = ["decoder", *names, "exact_interval", "corrected_interval", "seed", "note"]
        lengths = [{name: getattr(c, name) for name in ["length", *names]} for c in self.by_length]
        record = {name: getattr(self, name) for name in own}
        return {"code": self.code.spec, **record, "by_length": lengths}

    def to_rows(self) -> list[dict[str, Any]]:
        """Return a flat row for each length, as `pandas.DataFrame` takes them."""
        shared = {"code": self.code.name, "decoder": self.decoder}
        return [shared | counts for counts in self.to_dict()["by_length"]]

    def table(self) -> Table:
        header = ["length", "bursts (N)", "exact (N_0)", "corrected (N_D)", "N_D / N"]
        parts: list[tuple[str, LengthCounts | BurstCounts]]
        parts = [*((str(counts.length), counts) for counts in self.by_length), ("all", self)]
        rows: list[list[object]] = [
            [name, c.total, c.exact, c.corrected, c.corrected / c.total] for name, c in parts
        ]
        notes = [f"{self.code.name}, {self.decoder}{f': {self.note}' if self.note else ''}"]
        if self.sampled:
            header.append("sampled")
            rows = [[*row, counts.sampled] for row, (_, counts) in zip(rows, parts, strict=True)]
            shares = {"N_0": self.exact_interval, "N_D": self.corrected_interval}
            known = (f"{name} / N in {format_interval(v)}" for name, v in shares.items() if v)
            notes.append(f"Sampled estimate, seed {self.seed}. At 95%: {', '.join(known)}")
        return Table(header, rows, notes)

    def __repr__(self) -> str:
        kind = "estimated" if self.sampled else "counted"
        share = self.corrected / self.total
        return f"<BurstCounts of {self.decoder} on {self.code.name}: {share:.2%} corrected, {kind}>"

    def _interval(self, hits: Callable[[LengthCounts], int]) -> Interval:
        total = self.total
        share = sum(Fraction(hits(c) * c.total, c.decoded * total) for c in self.by_length)
        sampled = ((c.total / total, hits(c), c.decoded) for c in self.by_length if c.sampled)
        return stratified_interval(sampled, estimate=float(share))


def count_bursts(
    code: CodeLike,
    *,
    decoder: DecoderLike = "trapping",
    max_length: int | None = None,
    samples: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> BurstCounts:
    """Count the bursts that a decoder corrects. Every burst weighs the same, for `ml` too.

    The count is exact for a cyclic code over GF(4) with n < 64 and deg g <= 16, and for any code
    and decoder with up to 2^29 bursts. Otherwise it is a sampled estimate, and says so.

    Args:
        max_length: The longest burst. The default is (n - k) // 2, as in Table IV.
        samples: Sample even where a count is possible, this many bursts of each length.

    >>> counts = count_bursts("7,1")
    >>> counts.total, counts.exact, counts.corrected
    (255, 57, 72)
    """
    code = load_code(code)
    longest = max((code.n - code.k) // 2, 1) if max_length is None else max_length
    uniform = SingleBurst(1, longest, lengths="patterns")
    memory, name = Memory.of(code, uniform), decoder_name(decoder)
    lengths = range(1, uniform.max_length + 1)
    totals = [uniform.places(code.n, length) * pattern_count(length) for length in lengths]
    report = progress or (lambda fraction: None)
    with thread_pool(worker_count(workers)) as threads:
        by_orbits = isinstance(decoder, str) and name in CHOICES and has_orbits(code, len(lengths))
        # An orbit costs about as much as a burst, and there are 4^(r - 1) to try.
        if by_orbits and samples is None and 2 ** (code.n - code.k - 6) <= sum(totals):
            found = count_by_orbits(code, name, len(lengths), threads, report).tolist()
            rows = zip(lengths, totals, found, strict=True)
            return BurstCounts(code, name, tuple(LengthCounts(i, n, n, *c) for i, n, c in rows))

        most = DEFAULT_SAMPLES if sum(totals) > MAX_DECODED_BURSTS else MAX_DECODED_BURSTS
        most = most if samples is None else whole_number("samples", samples, minimum=1)
        judge, seed = Judge(memory, decoder), checked_seed(seed)
        decoded, work = dict.fromkeys(lengths, 0), sum(min(total, most) for total in totals)
        by_length: list[LengthCounts] = []

        def counted() -> BurstCounts:
            used_seed = seed if any(counts.sampled for counts in by_length) else None
            return BurstCounts(code, name, tuple(by_length), used_seed, judge.decoder.note)

        def on_block(length: int, bursts: int) -> None:
            decoded[length] += bursts
            if stopped.is_set():
                raise CancelledError

        decode, stopped = partial(_decode, judge, most, seed, on_block), threading.Event()
        with keeping(lambda: by_length and counted(), "Longer bursts are not counted."):
            try:
                for future in [*map(partial(threads.submit, decode), lengths, totals)]:
                    while not wait([future], timeout=0.2).done:
                        report(sum(decoded.values()) / work)
                    by_length.append(future.result())
            finally:
                stopped.set()
    report(1)
    return counted()


def _decode(
    judge: Judge,
    most: int,
    seed: int,
    on_block: Callable[[int, int], None],
    length: int,
    total: int,
) -> LengthCounts:
    """Decode all the bursts of one length, or a sample of `most` if there are more."""
    n, channel = judge.memory.code.n, SingleBurst(1, length, lengths="fixed")
    blocks: Iterable[Words] = (strikes for strikes, _ in channel.outcomes(n, 0))
    if total > most:
        state = random_state(seed, length)
        sizes = (min(_SAMPLES_IN_A_BLOCK, most - at) for at in range(0, most, _SAMPLES_IN_A_BLOCK))
        blocks = (channel.strike(n, np.zeros(size, np.int64), state) for size in sizes)
    exact = corrected = 0
    for strikes in blocks:
        outcomes = judge.of_errors(np.ascontiguousarray(strikes[:, 0]))
        corrected += len(strikes) - int(np.count_nonzero(outcomes.failed))
        exact += 0 if outcomes.exact is None else int(np.count_nonzero(outcomes.exact))
        on_block(length, len(strikes))
    split = judge.quiet.exact is not None
    return LengthCounts(length, total, min(total, most), exact if split else None, corrected)
