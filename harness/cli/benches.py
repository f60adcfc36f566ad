"""probe, calibrate and sim."""

import contextlib
import time
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from harness.cli import console
from harness.cli.console import BenchFile, Json, Simulate, text_option
from harness.errors import InputError

BenchArgument = Annotated[
    Path | None, typer.Argument(metavar="[BENCH]", help="The same as --bench.", show_default=False)
]


def _quantity(text: str, kind: str, flag: str) -> float:
    from harness.config.units import read_quantity

    try:
        return read_quantity(text, kind)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def probe(
    named: BenchArgument = None,
    bench: BenchFile = None,
    simulate: Simulate = False,
    frequency: Annotated[
        str, typer.Option(metavar="F", help="Where receivers take their reading.")
    ] = "1 GHz",
    move: Annotated[
        bool, typer.Option("--move", help="Also turn each axis 5 degrees and back, and throw the switch.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Test a bench before a long run: connect, identify and read. Nothing moves without --move.

    Example: ota-harness probe --bench bench.yaml --move
    """
    from harness.api import probing
    from harness.api.preparing import load_bench

    def show(finding: probing.Finding) -> None:
        if not as_json:
            console.say(
                f"{finding.instrument}: {'ok' if finding.ok else 'FAILED'}"
                + "".join(f"\n  {line}" for line in finding.lines)
            )

    loaded, simulate = load_bench(bench or named), simulate or not (bench or named)
    simulated = simulate or loaded.file.simulated
    if simulated and not as_json:
        console.say("SIMULATED: no real instrument was contacted")
    findings = probing.probe(loaded, simulate, _quantity(frequency, "frequency", "--frequency"), move, show)
    ok = all(finding.ok for finding in findings)
    if as_json:
        console.say_json(
            {"ok": ok, "simulated": simulated, "instruments": [asdict(finding) for finding in findings]}
        )
    raise typer.Exit(0 if ok else console.BENCH_FAULT)


def calibrate(
    gain: Annotated[
        str, text_option("The reference antenna's gain: in dBi, or a table against frequency.", "DBI|FILE")
    ],
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="Calibrate at this plan's frequencies.", show_default=False),
    ] = None,
    bench: BenchFile = None,
    frequency: Annotated[
        list[str] | None, text_option("A frequency, or START:STOP:COUNT. May be repeated.", "F")
    ] = None,
    out: Annotated[
        Path | None, text_option("Never overwritten. Default: calibration-DATE.json.", "FILE")
    ] = None,
    measure_cable: Annotated[
        bool, typer.Option("--measure-cable", help="Measure the feed cable first, in place of cable_loss.")
    ] = False,
    yes: Annotated[
        bool, typer.Option("--yes", help="Ask nothing: the antenna needs no turning between polarisations.")
    ] = False,
    simulate: Simulate = False,
    as_json: Json = False,
) -> None:
    """Measure the path loss with a reference antenna, and write a file for the bench's path_loss.

    Example: ota-harness calibrate --bench bench.yaml --gain horn.csv --frequency 3.3GHz:3.8GHz:11
    """
    from harness.api import calibrating
    from harness.api.preparing import load_bench
    from harness.report import wording
    from harness.report.terminal import table

    if yes and measure_cable and not simulate and bench:
        raise InputError("--measure-cable needs an operator to move the cable, so it cannot go with --yes")
    request = calibrating.CalibrationRequest(
        calibrating.wanted_frequencies(plan, frequency or []),
        calibrating.reference_gain(gain),
        out or Path(f"calibration-{date.today()}.json"),
        measure_cable,
        prompt=not yes,
    )
    made = calibrating.calibrate(load_bench(bench), simulate or not bench, request)
    if as_json:
        console.say_json(made)
        return
    rows = [
        (wording.frequency(p["frequency_hz"]), f"{p['theta_db']:.2f} dB", f"{p['phi_db']:.2f} dB")
        for p in made["points"]
    ]
    lines = [
        *[wording.SIMULATED] * made["simulated"],
        *table([("Path loss", "theta", "phi"), *rows], right=(0, 1, 2)),
    ]
    console.say(
        "\n".join(
            [*lines, *made["warnings"], f"To use it, put this in the bench file: path_loss: {made['file']}"]
        )
    )


def sim(
    named: BenchArgument = None,
    bench: BenchFile = None,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The bench file to write for the served instruments.")
    ] = Path("sim-bench.yaml"),
    port: Annotated[
        int, typer.Option(min=0, max=65500, metavar="N", help="The first port; 0 takes any that are free.")
    ] = 0,
    speed: Annotated[
        float,
        typer.Option(min=0.1, max=10_000, metavar="TIMES", help="How much faster than real time it runs."),
    ] = 10,
    reference_gain: Annotated[
        str | None,
        text_option("Mount a reference antenna in place of the device, for calibrate.", "DBI|FILE"),
    ] = None,
) -> None:
    """Serve a simulated bench on 127.0.0.1 until Ctrl-C, for this or any other program to drive.

    Example: ota-harness sim --bench bench.yaml, and then: ota-harness run plan.yaml --bench sim-bench.yaml
    """
    from harness.api import calibrating
    from harness.api.preparing import load_bench
    from harness.api.serving import serving
    from harness.report.terminal import table

    gain = calibrating.reference_gain(reference_gain) if reference_gain else None
    with serving(load_bench(bench or named), out, port, speed, gain) as served:
        rows = [
            (name, one.settings.driver, one.settings.resource or "one for each axis")
            for name, one in served.instruments.items()
        ]
        console.say("\n".join([f"Serving a simulated bench at {speed:g} times real time:", *table(rows)]))
        console.say(f"Use it with --bench {out}. Ctrl-C stops it.")
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                time.sleep(0.2)
