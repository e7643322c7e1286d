"""The searching decoders on one core: against other decoders, and as the work grows."""

from collections.abc import Callable, Iterator

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds
from experiments.benchmark.studies import peak_megabytes
from experiments.decoder_targets import targets

BURSTS = qcc.SingleBurst(0.001, 2)


def job(code: str, noise: qcc.Channel, shots: int, **options: object) -> Callable[[], qcc.Result]:
    options = {"decoder": "ml", "shots": shots, "seed": 1, "workers": 1} | options
    return lambda: qcc.simulate(code, noise, **options)


def microseconds(code: str, noise: qcc.Channel, shots: int, **options: object) -> float:
    """Return the time of all of `simulate`, set-up included, for each shot."""
    job(code, noise, min(shots, 2000), **options)()
    return seconds(job(code, noise, shots, **options), repeats=1) / shots * 1e6


def against_tesseract(
    label: str, code: str, noise: qcc.Channel, rounds: qcc.Rounds | None, shots: int
) -> Iterator[Ratio]:
    ours = microseconds(code, noise, 10**6, rounds=rounds)
    options = {"rounds": rounds, "shots": shots, "seed": 1, "workers": 1}
    ml, tesseract = qcc.compare(code, noise, decoders=["ml", "tesseract"], **options)
    theirs = tesseract.seconds / shots * 1e6
    detail = f"{ours:.2g} us against {theirs:.0f}; failures {ml.failures}, {tesseract.failures}"
    yield Ratio(f"Tesseract / ml, {label}", theirs / ours, detail, at_least=1000)


def one_round() -> Iterator[Ratio]:
    for target in (target for target in targets() if not target.rounds):
        ml = microseconds(target.code, target.noise, 10**6)
        trapping = microseconds(target.code, target.noise, 10**7, decoder="trapping")
        detail = f"{ml * 1e3:.0f} ns against {trapping * 1e3:.1f}"
        yield Ratio(f"ml / trapping, {target}", ml / trapping, detail, at_most=100)
    noise = qcc.IndependentBursts(0.01, 4)
    yield from against_tesseract("[[25,1]], independent bursts", "25,1", noise, None, 40)
    set_up = seconds(lambda: qcc.MaximumLikelihoodDecoder("97,1", noise))
    yield Ratio("seconds to set up, [[97,1]]", set_up, at_most=2)
    few, many = (peak_megabytes(job("25,1", noise, shots)) for shots in (2 * 10**6, 2 * 10**7))
    yield Ratio("memory at 10x the shots", many / few, f"from {few:.0f} MB", at_most=1.1)


def with_rounds() -> Iterator[Ratio]:
    rounds = qcc.Rounds(3, gate_noise=5e-4)
    yield from against_tesseract("[[13,1]], 3 rounds", "13,1", BURSTS, rounds, 1000)

    code, rounds = "xzzx:25:6:2", qcc.Rounds(10, gate_noise=1e-3)
    ml = microseconds(code, BURSTS, 2 * 10**5, rounds=rounds)
    matching = microseconds(code, BURSTS, 2 * 10**5, rounds=rounds, decoder="pymatching-correlated")
    detail = f"{ml:.1f} us against {matching:.1f}"
    yield Ratio(f"ml / correlated PyMatching, {code}", ml / matching, detail, at_most=10)
    long, longer = (
        microseconds(code, BURSTS, 10**4, rounds=qcc.Rounds(count, gate_noise=1e-3))
        for count in (30, 300)
    )
    yield Ratio("time at 10x the rounds", longer / long, f"from {long:.0f} us at 30", at_most=11)
    few, many = (peak_megabytes(job(code, BURSTS, s, rounds=rounds)) for s in (10**5, 10**6))
    yield Ratio("memory at 10x the shots, rounds", many / few, f"from {few:.0f} MB", at_most=1.1)
    for name in ("25,1", "xzzx:61:9:14"):
        decoder = qcc.MaximumLikelihoodDecoder(
            name, BURSTS, rounds=(noisy := qcc.Rounds(10, gate_noise=0.1))
        )
        hopeless = seconds(job(name, BURSTS, 50, rounds=noisy, decoder=decoder), repeats=1) * 20
        yield Ratio(f"ms a shot at gate noise 0.1, {name}", hopeless)


def measure() -> Iterator[Ratio]:
    yield from one_round()
    yield from with_rounds()
