"""Stored runs as a plot, each beside a forecast."""

from collections.abc import Sequence

from qcc_sim.decoders.by_name import DecoderLike
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike, check_figure_path
from qcc_sim.hardware.analysis.decoding import decode_counts
from qcc_sim.hardware.analysis.result import CircuitResult
from qcc_sim.hardware.analysis.sweep_result import SweepResult
from qcc_sim.hardware.runs.forecast import forecast
from qcc_sim.hardware.runs.run_file import MAX_RECORDED_BITS, own_decoding
from qcc_sim.hardware.saved_files import is_hardware_file
from qcc_sim.noise.channel import Channel
from qcc_sim.plots.hardware_sweep import plot_sweep

_FORECAST_SHOTS = 50_000


def draw_runs(
    paths: Sequence[PathLike],
    out: PathLike,
    *,
    decoder: DecoderLike | None = None,
    noise: Channel | None = None,
    title: str | None = None,
    overwrite: bool = False,
) -> list[SweepResult]:
    """Draw and return the files' results. If none is a forecast, each gets one from its noise.

    Each run keeps its own decoder and bursts, unless others are given. A forecast that is added
    has the bursts of `noise`.
    """
    check_figure_path(out, overwrite=overwrite)
    for path in paths:
        if not is_hardware_file(path):
            raise ArgumentError(f"{path} is no run of a backend, so it cannot share their plot.")
    decodings = [(decoder or own, noise or bursts) for own, bursts in map(own_decoding, paths)]
    results = [
        _as_sweep(decode_counts(path, decoder=chosen, noise=bursts))
        for path, (chosen, bursts) in zip(paths, decodings, strict=True)
    ]
    if not any(result[0].is_forecast for result in results):
        results += [
            _as_sweep(forecast(path, bursts=noise, shots=_shots(result), seed=0, decoder=chosen))
            for path, result, (chosen, _) in zip(paths, results, decodings, strict=True)
            if all(point.manifest.noisy_circuit for point in result)
        ]
    plot_sweep(results, out, title=title, overwrite=overwrite)
    return results


def _as_sweep(result: CircuitResult | SweepResult) -> SweepResult:
    return result if isinstance(result, SweepResult) else SweepResult((result,))


def _shots(result: SweepResult) -> int:
    bits = sum(point.manifest.width + 16 for point in result)
    return min(_FORECAST_SHOTS, MAX_RECORDED_BITS // bits)
