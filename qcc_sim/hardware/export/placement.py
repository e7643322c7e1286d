"""The physical qubits of each code: a path for its block, and one unencoded qubit for them all."""

from collections.abc import Iterable, Sequence

from qiskit.providers import BackendV2

from qcc_sim.errors import ArgumentError, BackendError
from qcc_sim.hardware.calibration import Calibration, Qubits
from qcc_sim.hardware.device import layout
from qcc_sim.hardware.device.transpilation import check_instructions
from qcc_sim.hardware.export.request import Request

Line = Iterable[int] | str | None


def placements(
    requests: Sequence[Request], backend: BackendV2 | None, path: Line, unencoded: int | None
) -> list[Qubits]:
    """Return each request's qubits: the block, its ancillas, and last any unencoded qubit.

    Of a path that the user gives, a shorter code takes the start.
    """
    if backend is None:
        if path is not None or unencoded is not None:
            what = "A path" if path is not None else "unencoded_qubit"
            raise ArgumentError(f"{what} is a choice of physical qubits, so it needs a backend.")
        return [tuple(range(one.width + (one.kind == "experiment"))) for one in requests]
    for request in requests:
        _check_fits(request, backend)
    calibration = Calibration(backend.target)
    widest = max(request.width for request in requests)
    chosen = () if path is None else layout.checked_path(calibration, path, widest)
    pinned: Qubits = (
        () if unencoded is None else (_checked_pin(unencoded, requests[0], calibration, chosen),)
    )
    loads = [_load(request, backend, calibration) for request in requests]
    paths = [
        chosen[: request.width] or layout.best_path(calibration, load, request.width, avoid=pinned)
        for request, load in zip(requests, loads, strict=True)
    ]
    taken = set().union(*paths)
    can_share = any(map(calibration.is_alive, set(range(backend.num_qubits)) - taken))
    places = []
    for own, load in zip(paths, loads, strict=True):
        if len(load.seconds) == len(own):  # No unencoded qubit.
            places.append(own)
            continue
        spare = pinned or layout.best_spare(calibration, load, taken if can_share else own)
        pinned = spare if can_share else pinned
        places.append(own + spare)
    return places


def _load(request: Request, backend: BackendV2, calibration: Calibration) -> layout.Load:
    circuit = request.in_qiskit(request.plan(reference=request.width < backend.num_qubits))
    check_instructions(circuit, backend)
    return layout.circuit_load(circuit, calibration)


def _check_fits(request: Request, backend: BackendV2) -> None:
    if request.connectivity != "line":
        raise ArgumentError(
            "On a backend the connectivity is 'line': routing other gates would scatter the "
            "code's qubits, whose order is the protection."
        )
    code, width = request.code, request.width
    if width > backend.num_qubits:
        extra = f" and {width - code.n} ancillas" * (width > code.n)
        raise BackendError(
            f"{code.name} is too large for {backend.name}: it needs {code.n} qubits{extra}, and "
            f"the backend has {backend.num_qubits}."
        )


def _checked_pin(qubit: int, request: Request, calibration: Calibration, path: Qubits) -> int:
    if request.kind != "experiment":
        raise ArgumentError(f"A circuit of kind {request.kind!r} has no unencoded qubit.")
    qubit = layout.checked_qubit(calibration, "unencoded_qubit", qubit)
    if qubit in path:
        raise ArgumentError(f"Qubit {qubit} lies on the path, so it cannot be the unencoded qubit.")
    return qubit
