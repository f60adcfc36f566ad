"""Serves a bench's simulated twin on loopback sockets, and writes the bench file that reaches it."""

import contextlib
import copy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from drivers.roles import PositionerSettings
from harness.acquisition.connections import open_simulated, serve
from harness.api.preparing import load_bench
from harness.config.bench import Bench
from harness.config.document import raise_input_errors
from harness.errors import InputError
from harness.formats.export import yaml_text
from harness.formats.path_loss import Curve
from harness.runfolder.folder import write_whole

_HEADER = "# Written by ota-harness sim. These addresses answer only while it runs.\n"
_WAITS = ("settle", "retune", "reading_time", "subframe_time", "poll")


def _with_full_paths(data: Any, files: dict[str, Path]) -> Any:
    if isinstance(data, dict):
        return {key: _with_full_paths(value, files) for key, value in data.items()}
    return str(files[data].resolve()) if isinstance(data, str) and data in files else data


def _served_data(bench: Bench, resources: list[str], speed: float) -> dict[str, Any]:
    data: dict[str, Any] = copy.deepcopy(bench.document.data) | {"visa": "@py", "simulated": True}
    for key in {"path_loss", "tester_path_loss", "simulation"} & set(data):
        data[key] = _with_full_paths(data[key], bench.files_used)
    if bench.tester_keys_dut:
        data["dut"] = "tester"
    unused = iter(resources)
    for name, instrument in bench.instruments.items():
        role, _, part = name.partition(".")
        entry, settings = data[role][part] if part else data[role], instrument.settings
        entry |= {key: getattr(settings, key) / speed for key in _WAITS if hasattr(settings, key)}
        entry.pop("resource", None)
        if instrument.driver.needs_resource:
            entry["resource"] = next(unused)
        for axis, own in settings.axes.items() if isinstance(settings, PositionerSettings) else ():
            entry[axis] = {**entry[axis], "speed": min(own.speed * speed, 1e6)}
            if not instrument.driver.needs_resource:
                entry[axis]["resource"] = next(unused)
    return data


@contextlib.contextmanager
def serving(
    bench: Bench, out: Path, first_port: int, speed: float, reference_gain: Curve | None = None
) -> Iterator[Bench]:
    for name, instrument in bench.instruments.items():
        if instrument.settings.driver == "manual":
            bench.document.add_error(tuple(name.split(".")), "an operator cannot be served on a socket")
    raise_input_errors(bench.document)
    open_simulated(bench)  # finds the slips, and the files that the bench names
    with contextlib.suppress(OSError):
        if out.exists() and not out.read_bytes().startswith(_HEADER.rstrip().encode()):
            raise InputError.at(
                out, None, "the file exists and was not written by sim; choose another with --out"
            )

    def bench_at(resources: list[str]) -> Bench:
        text = yaml_text(_served_data(bench, resources, speed))
        try:
            write_whole(out, (_HEADER + text).encode())
        except OSError as error:
            raise InputError.at(out, None, f"the file cannot be written: {error.strerror}") from None
        return load_bench(out)

    axes = 0 if bench.instruments["positioner"].driver.needs_resource else len(bench.positioner.axes) - 1
    with serve(len(bench.instruments) + axes, first_port, bench_at, reference_gain) as served:
        yield served
