"""Parts of a backend's target."""

from collections.abc import Collection

from qiskit.transpiler import Target


def part_of(
    target: Target, *, qubits: Collection[int] | None = None, without: Collection[str] = ()
) -> Target:
    """Return a target with the instructions on some qubits only, or without some by their names.

    The qubits keep their numbers.
    """
    timing = target.timing_constraints()
    part = Target(
        num_qubits=target.num_qubits,
        dt=target.dt,
        qubit_properties=target.qubit_properties,
        **vars(timing),
    )
    for name, by_qubits in target.items():
        operation = target.operation_from_name(name)
        if name in without:
            continue
        if isinstance(operation, type):  # Control flow.
            part.add_instruction(operation, name=name)
            continue
        kept = {
            on: properties
            for on, properties in by_qubits.items()
            if qubits is None or on is None or all(qubit in qubits for qubit in on)
        }
        if kept:
            part.add_instruction(operation, kept, name=name)
    return part
