"""`qcc-sim decode`: counts back to syndromes, corrections and a logical error rate."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli import hardware_options as shared
from qcc_sim.cli.options import Json, Overwrite
from qcc_sim.cli.shot_options import ShotFlags, with_shot_flags
from qcc_sim.files import check_output, write_file


@with_shot_flags
@shared.with_burst_flags
def command(
    results: Annotated[
        Path,
        typer.Argument(
            metavar="RESULTS",
            help="The file that submit wrote, counts, shots, or a saved Sampler result.",
        ),
    ],
    *,
    manifest: Annotated[
        Path | None, typer.Option(help="The manifest that was exported beside the circuit.")
    ] = None,
    reading: ShotFlags,
    decoder: shared.Decoder = "trapping",
    bursts: shared.BurstFlags,
    syndromes: Annotated[
        int | None,
        typer.Option(min=0, help="How many syndromes to list.  [default: 8; none for a sweep]"),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for all the syndromes.")] = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Decode measured counts into a logical error rate.

    The decoder ml weighs by the calibration in the manifest, and by any bursts that --p and
    --max-length, or --noise, describe.

    \b
    Example:
      qcc-sim decode counts.json --manifest memory.manifest.json
    """
    if out:
        if out.resolve() in (results.resolve(), manifest and manifest.resolve()):
            raise qcc.OutputError(f"--out would replace {out}, which is being decoded.")
        check_output(out, overwrite=overwrite)
    result = qcc.decode_counts(
        results, manifest, decoder=decoder, noise=bursts.channel(), **reading
    )
    if syndromes is None:
        syndromes = 8 if isinstance(result, qcc.HardwareResult) else 0
    if out:
        write_file(out, result.syndrome_csv(), overwrite=overwrite)
    shared.show_result(result, as_json=as_json, syndromes=syndromes)
