"""Grids, grid studies and advice, from the command line's options."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from drivers.settings import Choice, Count, Decibels, Degrees, Settings
from harness.config.grid_settings import GridSettings, PatternSettings, Policy, Rule
from harness.config.units import read_choice
from harness.config.validation import Hertz, Metres, validate_options
from harness.errors import InputError
from harness.sphere.directions import Floats, Mask, SphereError, wavelengths
from harness.sphere.grid import Grid
from harness.sphere.quadrature import choose_rule, fitting_rules, weights_of
from harness.sphere.unreachable import apply_policy
from harness.uncertainty import study
from harness.uncertainty.advice import Advice, advise

_MOST_SEARCHED_TRIALS = 20_000
_RULES_COMPARED = ("sin-theta", "trapezoid", "surface-weighted", "clenshaw-curtis")


class StudySettings(Settings):
    quadrature: Rule | None = None
    unreachable: Policy = "extrapolate"
    trials: Count | None = Field(None, ge=2, le=study.MAX_TRIALS)
    seed: Count = Field(0, ge=0)
    theta_min: Degrees = Field(0.0, ge=0, le=180)
    theta_max: Degrees = Field(180.0, ge=0, le=180)
    measure: Annotated[Literal["trp", "beam-peak"], Choice] = "trp"
    search: bool = True


class _AdviceSettings(Settings):
    size: Metres
    frequency: Hertz
    target: Decibels = Field(ge=0.001, le=3)


@contextlib.contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except SphereError as error:
        flag = (
            f"--{error.option.replace('_', '-')}: " if error.option and error.option != "unreachable" else ""
        )
        raise InputError(f"{flag}{error}") from None


def _pattern_settings(options: Mapping[str, Any]) -> PatternSettings:
    return validate_options(PatternSettings, {"pattern": "3gpp-8x2", **options}, as_flags=True)


def make_grid(grid_type: str, options: Mapping[str, Any], pattern_options: Mapping[str, Any]) -> Grid:
    pattern = _pattern_settings(pattern_options) if pattern_options else None
    settings = validate_options(
        GridSettings, {"type": grid_type, **options, "pattern": pattern}, as_flags=True
    )
    with _as_input_error():
        return settings.build(Path())


def weighted(grid: Grid, quadrature: str | None, policy: str | None, measured: Mask) -> tuple[str, Floats]:
    wanted = validate_options(StudySettings, {"quadrature": quadrature}, as_flags=True).quadrature
    with _as_input_error():
        rule = choose_rule(grid, wanted)
        return rule, apply_policy(grid, weights_of(grid, rule), measured, policy or "extrapolate")


class Study:
    """An optimised grid is made for its size or the reference array, not for the pattern studied."""

    def __init__(
        self,
        grid_type: str,
        grid_options: Mapping[str, Any],
        pattern_options: Mapping[str, Any],
        settings: StudySettings,
    ) -> None:
        self.settings, for_peak = settings, settings.measure == "beam-peak"
        seeded = read_choice(grid_type) == "charged-particle"
        described = _pattern_settings(pattern_options)
        with _as_input_error():
            self.pattern = described.build(Path())
        self.grid = grid = make_grid(
            grid_type, {**grid_options, "seed": settings.seed if seeded else None}, {}
        )
        self.measured = grid.within(settings.theta_min, settings.theta_max)
        self.rule, weights = weighted(grid, settings.quadrature, settings.unreachable, self.measured)
        self.points: float = int(self.measured.sum())
        trials = settings.trials or (1_000 if for_peak else 10_000)
        most = min(
            study.MAX_EVALUATIONS // len(grid),
            _MOST_SEARCHED_TRIALS if for_peak and settings.search else study.MAX_TRIALS,
        )
        if trials > most:
            raise InputError(f"--trials: this study is limited to {most:,} trials")
        if for_peak:
            self.statistics, self.points = study.peak_errors(
                grid, self.measured, self.pattern, trials, settings.seed, settings.search
            )
            self.method = "beam peak, " + (
                "with a local search" if settings.search else "from the grid alone"
            )
        else:
            self.statistics = study.total_errors(grid, weights, self.pattern, trials, settings.seed)
            self.method = self.rule + ("" if self.measured.all() else f", {settings.unreachable}")
        extras = "".join(f", {key} {value}" for key, value in pattern_options.items() if key != "pattern")
        self.title = f"{described.pattern}{extras} on {grid.description}"

    def by_beam_theta(self) -> tuple[Floats, dict[str, Floats]]:
        fitting = fitting_rules(self.grid)
        rules = [rule for rule in _RULES_COMPARED if rule in fitting] or fitting
        beam_theta_deg = np.linspace(0, 180, 121)
        weights = {
            rule: weighted(self.grid, rule, self.settings.unreachable, self.measured)[1]
            for rule in (*rules, self.rule)
        }
        return beam_theta_deg, {
            rule: study.errors_by_beam_theta(self.grid, w, self.pattern, beam_theta_deg)
            for rule, w in weights.items()
        }

    def to_dict(self) -> dict[str, Any]:
        found = self.statistics
        figures = {
            "mean_db": found.mean_db,
            "std_db": found.std_db,
            "min_db": found.min_db,
            "max_db": found.max_db,
        }
        if self.settings.measure == "beam-peak":
            figures["shortfall_95_db"] = round(abs(found.quantile_db(0.05)), 3)
        return {
            **figures,
            "points": self.points,
            "trials": found.trials,
            "grid": self.grid.description,
            "quadrature": self.rule,
        }

    def lines(self) -> Iterator[str]:
        found = self.statistics
        yield self.title
        yield f"{self.method}; {round(self.points, 1):,} points; {found.trials:,} random orientations"
        yield f"  Mean error          {found.mean_db:+.3f} dB"
        yield f"  Standard deviation   {found.std_db:.3f} dB"
        yield f"  Minimum             {found.min_db:+.3f} dB"
        yield f"  Maximum             {found.max_db:+.3f} dB"
        if self.settings.measure == "beam-peak":
            yield f"  95 % fall short by at most {abs(found.quantile_db(0.05)):.3f} dB"


def advise_on(options: Mapping[str, Any]) -> tuple[float, float, list[Advice]]:
    """The size in wavelengths, the target in dB, and the advice."""
    settings = validate_options(_AdviceSettings, options, as_flags=True)
    size_wavelengths = wavelengths(settings.size, settings.frequency)
    with _as_input_error():
        found = advise(size_wavelengths, settings.target)
    if not found:
        raise InputError(f"--target: no grid was found that holds {settings.target:g} dB")
    return size_wavelengths, settings.target, found
