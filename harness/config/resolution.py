"""Joins a plan and a bench into a run's set-up, finding every slip before anything is opened."""

import difflib
import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from harness.config.bench import Bench
from harness.config.bench_requirements import bench_warnings, check_instruments, feed_dbm
from harness.config.budgets import load_budget
from harness.config.document import Document, Place, read_document
from harness.config.geometry import axis_angles
from harness.config.grid_settings import GridSettings
from harness.config.plan import LimitSettings, MeasurementEntry, MeasurementOptions, Plan, SensitivitySettings
from harness.config.units import read_quantity
from harness.config.validation import validate_what_can_be
from harness.errors import InputError
from harness.runfolder.resolved_plan import (
    Limits,
    Measurement,
    Points,
    Reference,
    ResolvedPlan,
    Scan,
    Sensitivity,
)
from harness.sphere.bands import WHOLE_SPHERE, band_weights
from harness.sphere.directions import Mask, SphereError, unit_vectors
from harness.sphere.grid import Grid
from harness.sphere.quadrature import choose_rule
from harness.sphere.unreachable import check_missing_share
from harness.uncertainty.budget import Budget

MAX_VALUES_PER_RUN = 5_000_000

# The options that suit only some measurements.
_ONLY_FOR = {
    "band": ("trp", "trs", "efficiency"),
    "quantity": ("beam-peak", "coverage"),
    "eis_combining": ("beam-peak", "coverage"),
    "search": ("beam-peak",),
    "percentile": ("coverage",),
}


@dataclass(frozen=True)
class PlanFile:
    document: Document
    plan: Plan
    broken: set[str]


def read_plan(path: Path) -> PlanFile:
    document = read_document(path)
    if "positioner" in document.data:
        raise InputError.at(path, document.lines["positioner",], "this is a bench, and a plan is wanted here")
    return PlanFile(document, *validate_what_can_be(Plan, document, ["measure"]))


@dataclass
class _ScanDraft:
    quantity: str
    grid: Grid
    sensitivity: Sensitivity | None
    reachable: Mask
    wanted: Mask
    frequencies_hz: dict[float, None] = field(default_factory=dict)
    search_frequencies_hz: dict[float, None] = field(default_factory=dict)


class _Resolver:
    def __init__(self, plan_file: PlanFile, bench: Bench) -> None:
        self.document, self.plan, self.broken, self.bench = (
            plan_file.document,
            plan_file.plan,
            plan_file.broken,
            bench,
        )
        self.folder = self.document.path.parent
        self.drafts: dict[tuple[Any, ...], _ScanDraft] = {}
        self._grids: dict[tuple[GridSettings, float | None], Grid | None] = {}
        # With no sound measurement, the rest of the plan is still checked as if for TRP.
        self.entries = self.plan.measure or (MeasurementEntry(type="trp"),)
        self.losses = {quantity: bench.path_loss(quantity) for quantity in map(self._quantity, self.entries)}

    def _option(self, entry: MeasurementEntry, key: str) -> Any:
        return getattr(entry if key in entry.model_fields_set else self.plan, key)

    def _place(self, number: int, key: str) -> Place:
        if key not in self.entries[number].model_fields_set:
            return (key,)
        return (
            ("measure", number, key) if isinstance(self.document.data["measure"], list) else ("measure", key)
        )

    def _quantity(self, entry: MeasurementEntry) -> str:
        return str(
            {"trp": "eirp", "efficiency": "eirp", "trs": "eis"}.get(entry.type)
            or self._option(entry, "quantity")
            or "eirp"
        )

    def check_options(self) -> None:
        for key, measures in _ONLY_FOR.items():
            cause = f"this applies only to {' and '.join(measures)}"
            if getattr(self.plan, key) is not None and not any(
                entry.type in measures for entry in self.entries
            ):
                self.document.add_error((key,), cause)
            for number, entry in enumerate(self.entries):
                if getattr(entry, key) is not None and entry.type not in measures:
                    self.document.add_error(self._place(number, key), cause)
        if (
            not self.plan.dut.passive
            and "dut" not in self.broken
            and any(entry.type == "efficiency" for entry in self.entries)
        ):
            self.document.add_error(
                ("measure",), "efficiency is of a passive antenna; say dut: {passive: true}"
            )
        for key in ("limits", "average_limits"):
            if getattr(self.plan, key) and len(self.entries) > 1:
                self.document.add_error((key,), "with several measurements, give each its own limits")

    def _required(self, number: int, key: str) -> Any:
        value = self._option(self.entries[number], key)
        misspelt = set(self.document.data) - set(Plan.model_fields)
        if (
            value is None
            and self.plan.measure
            and key not in self.broken
            and not difflib.get_close_matches(key, misspelt)
        ):
            self.document.add_error(("measure", number) if len(self.entries) > 1 else (), f"{key} is missing")
        return value

    def _frequencies(self, number: int, quantity: str) -> tuple[float, ...]:
        frequencies_hz: tuple[float, ...] = self._required(number, "frequencies") or ()
        for index, frequency_hz in enumerate(frequencies_hz):
            for curve in (self.losses[quantity] or {}).values():
                if not curve.covers(frequency_hz):
                    low_hz, high_hz = curve.frequencies_hz[0], curve.frequencies_hz[-1]
                    self.document.add_error(
                        (*self._place(number, "frequencies"), index),
                        f"{frequency_hz / 1e6:.10g} MHz is outside the path-loss table, which runs from "
                        f"{low_hz / 1e6:.10g} to {high_hz / 1e6:.10g} MHz in {curve.source}",
                    )
        return frequencies_hz

    def _grid(self, number: int, frequencies_hz: tuple[float, ...]) -> Grid | None:
        settings: GridSettings | None = self._required(number, "grid")
        if settings is None:
            return None
        by_frequency = settings.type == "rayleigh" or settings.size is not None
        if by_frequency and not frequencies_hz:
            return None
        key = settings, max(frequencies_hz) if by_frequency else None
        if key not in self._grids:
            self._grids[key], place = None, self._place(number, "grid")
            try:
                self._grids[key] = settings.build(self.folder, key[1], self.plan.dut.size)
            except SphereError as error:
                self.document.add_error((*place, error.option) if error.option else place, str(error))
            except InputError as error:
                self.document.add_error(place, str(error))
        return self._grids[key]

    def _budget(self, number: int, frequencies_hz: tuple[float, ...]) -> Budget | None:
        entry = self.entries[number]
        if (name := self._option(entry, "budget")) is None:
            return None
        try:
            budget = load_budget(name, self.folder)
        except InputError as error:
            self.document.add_error(self._place(number, "budget"), str(error))
            return None
        for frequency_hz in frequencies_hz if self.plan.measure else ():
            if cause := budget.unfit_for(entry.type, frequency_hz):
                self.document.add_error(self._place(number, "budget"), cause)
        return budget

    def _limits(self, number: int, key: str) -> Limits:
        entry, place, levels = self.entries[number], self._place(number, key), {}
        for side, text in (self._option(entry, key) or LimitSettings()).model_dump(exclude_none=True).items():
            try:
                levels[side] = read_quantity(text, "efficiency" if entry.type == "efficiency" else "power")
            except ValueError as error:
                self.document.add_error((*place, side), str(error))
        if levels.get("min", -math.inf) > levels.get("max", math.inf):
            self.document.add_error(place, f"min ({levels['min']:g}) is above max ({levels['max']:g})")
        return Limits(**levels)

    def _draft(self, entry: MeasurementEntry, grid: Grid) -> tuple[int, _ScanDraft]:
        quantity, sensitivity = self._quantity(entry), None
        if quantity == "eis":
            settings = self._option(entry, "sensitivity") or SensitivitySettings()
            sensitivity = Sensitivity(settings.throughput, settings.step, settings.subframes)
        key = quantity, grid, sensitivity
        if key not in self.drafts:
            reachable = grid.within()
            if "positioner" in self.bench.instruments:
                positioner = self.bench.positioner
                reachable &= np.array(
                    [axis_angles(positioner, direction) is not None for direction in grid.directions]
                )
            self.drafts[key] = _ScanDraft(
                quantity, grid, sensitivity, reachable, np.zeros(len(grid), dtype=bool)
            )
        return list(self.drafts).index(key), self.drafts[key]

    def measurement(self, number: int) -> Measurement | None:
        entry = self.entries[number]
        option = {key: self._option(entry, key) for key in MeasurementOptions.model_fields}
        option |= {key: None for key, measures in _ONLY_FOR.items() if entry.type not in measures}
        frequencies_hz = self._frequencies(number, self._quantity(entry))
        grid, budget = self._grid(number, frequencies_hz), self._budget(number, frequencies_hz)
        limits = self._limits(number, "limits"), self._limits(number, "average_limits")
        if grid is None:
            return None
        scan, draft = self._draft(entry, grid)
        band, search = (
            option["band"] or WHOLE_SPHERE,
            entry.type == "beam-peak" and option["search"] is not False,
        )
        try:
            rule = choose_rule(grid, option["quadrature"])
            weights = band_weights(grid, rule, band)
            check_missing_share(weights, draft.reachable)
        except SphereError as error:
            if error.option == "unreachable":
                self.document.add_error(self._place(number, "grid"), f"{error}. {self._reach()}")
            else:
                self.document.add_error(self._place(number, error.option or "grid"), str(error))
            return None
        draft.wanted |= draft.reachable & ((weights != 0) | (band == WHOLE_SPHERE))
        draft.frequencies_hz |= dict.fromkeys(frequencies_hz)
        draft.search_frequencies_hz |= dict.fromkeys(frequencies_hz if search else ())
        return Measurement(
            entry.name or "",
            entry.type,
            rule,
            option["unreachable"],
            scan,
            frequencies_hz,
            band,
            option["percentile"] or 50.0,
            search,
            option["eis_combining"] or "average",
            *limits,
            budget,
        )

    def _reach(self) -> str:
        if "positioner" not in self.bench.instruments:
            return ""
        axes = ", ".join(
            f"{name} {axis.min:g} to {axis.max:g}" for name, axis in self.bench.positioner.axes.items()
        )
        return f"The positioner in {self.bench.document.path.name} reaches {axes}"

    def scans(self) -> tuple[Scan, ...]:
        return tuple(
            Scan(
                draft.quantity,
                Points.of(draft.grid),
                tuple(draft.frequencies_hz),
                tuple(np.flatnonzero(~draft.reachable).tolist()),
                tuple(np.flatnonzero(~draft.wanted).tolist()),
                self.losses[draft.quantity] or {},
                tuple(draft.search_frequencies_hz),
                draft.sensitivity,
            )
            for draft in self.drafts.values()
        )

    def reference(self, scans: tuple[Scan, ...]) -> Reference | None:
        settings = self.plan.reference
        if (
            not settings.enabled
            or not scans
            or not scans[0].directions
            or "positioner" not in self.bench.instruments
        ):
            return None
        if settings.direction is None:
            closeness = scans[0].grid.vectors[scans[0].wanted] @ unit_vectors(90, 0)
            return Reference(scans[0].directions[int(np.argmax(closeness))], settings.limit, settings.repeats)
        if (
            not 0 <= settings.direction[0] <= 180
            or axis_angles(self.bench.positioner, settings.direction) is None
        ):
            self.document.add_error(
                ("reference", "direction"), f"this direction is out of reach. {self._reach()}"
            )
        return Reference(settings.direction, settings.limit, settings.repeats)


def resolve(plan_file: PlanFile, bench: Bench, on_simulator: bool) -> ResolvedPlan:
    """Meaningful only if neither document then has a slip."""
    resolver, plan = _Resolver(plan_file, bench), plan_file.plan
    if plan.measure:
        resolver.check_options()
        check_instruments(plan_file.document, bench, set(resolver.losses), plan.dut.passive)
    measurements = [resolver.measurement(number) for number in range(len(resolver.entries))]
    scans = resolver.scans()
    if (
        values := sum(2 * len(scan.directions) * len(scan.frequencies_hz) for scan in scans)
    ) > MAX_VALUES_PER_RUN:
        plan_file.document.add_error(
            ("grid",), f"the plan asks for {values:,} values; the limit is {MAX_VALUES_PER_RUN:,}"
        )
    simulated_loss = any(curve.simulated for scan in scans for curve in scan.path_loss.values())
    if simulated_loss and not (on_simulator or bench.file.simulated):
        bench.document.add_error(
            ("path_loss",), "this calibration was simulated, so it cannot serve a real run"
        )
    setup = ResolvedPlan(
        name=plan.name or plan_file.document.path.stem,
        simulated=on_simulator or bench.file.simulated,
        scans=scans,
        measurements=tuple(measurement for measurement in measurements if measurement),
        decision=plan.decision,
        route=plan.route,
        sweep=plan.sweep,
        reference=resolver.reference(scans),
        size_m=plan.dut.size,
        feed_dbm=feed_dbm(bench) if plan.dut.passive else None,
        warnings=(),
        plan_path=str(plan_file.document.path.resolve()),
        plan=plan_file.document.data,
        bench=bench.document.data,
        on_simulator=on_simulator,
    )
    return replace(setup, warnings=tuple(bench_warnings(setup, bench, plan.dut.passive)))
