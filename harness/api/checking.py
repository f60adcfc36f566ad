"""What a plan would do on a bench, worked out without opening anything."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.acquisition.schedule import Schedule, plan_schedules
from harness.analysis.evaluation import name_of
from harness.api.preparing import prepare
from harness.report import wording
from harness.report.terminal import table, wrapped
from harness.runfolder.resolved_plan import ResolvedPlan

_ROUTE_SHOWN = 4


@dataclass(frozen=True)
class Checked:
    setup: ResolvedPlan
    schedules: list[Schedule]

    @property
    def estimated_s(self) -> float:
        return sum(schedule.estimated_s for schedule in self.schedules)

    def to_dict(self) -> dict[str, Any]:
        scans = [
            {
                "quantity": scan.quantity,
                "grid": scan.points.description,
                "frequencies_hz": scan.frequencies_hz,
                "points": len(schedule.route),
                "unreachable_points": len(scan.unreachable),
                "order": schedule.nesting,
                "estimated_s": schedule.estimated_s,
            }
            for scan, schedule in zip(self.setup.scans, self.schedules, strict=True)
        ]
        route = [direction for schedule in self.schedules for direction in schedule.route]
        return {
            "points": len(route),
            "estimated_s": self.estimated_s,
            "warnings": self.setup.warnings,
            "scans": scans,
            "route": route,
        }

    def lines(self, whole_route: bool) -> Iterator[str]:
        yield f"{self.setup.name}: the plan and the bench are valid."
        for scan, schedule in zip(self.setup.scans, self.schedules, strict=True):
            served = [one for one in self.setup.measurements if one.scan == schedule.scan]
            stops = [f"({theta:.4g}, {phi:.4g})" for theta, phi in schedule.route]
            frequencies = [wording.frequency(hz) for hz in scan.frequencies_hz]
            unreachable = f"; {len(scan.unreachable)} out of reach ({served[0].unreachable})" * bool(
                scan.unreachable
            )
            order = [name for name in schedule.nesting if name != "frequency" or len(frequencies) > 1]
            yield ""
            yield "; ".join(f"{name_of(one, scan.quantity)} ({one.quadrature})" for one in served)
            yield from table(
                [
                    (
                        "Frequencies",
                        ", ".join(frequencies)
                        if len(frequencies) < 6
                        else f"{len(frequencies)}, {frequencies[0]} to {frequencies[-1]}",
                    ),
                    ("Grid", scan.points.description),
                    (
                        "Points",
                        f"{len(stops):,}{unreachable}"
                        + ", and a search for the peak" * bool(scan.search_frequencies_hz),
                    ),
                    ("Order", "for each " + ", each ".join(order)),
                    (
                        "Route",
                        f"{self.setup.route}: {' '.join(stops[:_ROUTE_SHOWN])} ... "
                        f"{stops[-1]}, as (theta, phi)",
                    ),
                    ("Time", wording.duration(schedule.estimated_s)),
                ]
            )
            yield from (f"    {stop}" for stop in stops if whole_route)
        yield ""
        yield from (wrapped(f"Warning: {text}.") for text in self.setup.warnings)
        yield f"Estimated chamber time: {wording.duration(self.estimated_s)}"


def check_plan(plan: Path, bench_name: Path | None) -> Checked:
    setup, _, bench = prepare(plan, bench_name, simulate=False)
    return Checked(setup, plan_schedules(setup, bench))
