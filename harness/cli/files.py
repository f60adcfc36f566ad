"""integrate, budget and init."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from harness.cli import console
from harness.cli.console import BudgetFile, Decision, Html, Json, Junit, Quadrature, Unreachable, text_option
from harness.errors import InputError
from harness.resources import CONFIGS

_READING = "When the headings do not say"
_STARTER_FILES = {
    "plan.yaml": "starter/plan.yaml",
    "bench.yaml": "starter/bench.yaml",
    "budget.yaml": "budgets/fr1-trp.yaml",
}


def band_option(text: str | None) -> str | list[str] | None:
    return text.split(",") if text and "," in text else text


def _columns(pairs: list[str] | None) -> dict[str, str]:
    for pair in pairs or ():
        if "=" not in pair:
            raise InputError(f"--column: write ROLE=NAME or ROLE=NUMBER, as in theta=1, not {pair!r}")
    return dict(pair.split("=", 1) for pair in pairs or ())


def integrate(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table, or a NEC-2, CST, HFSS, FEKO or Satimo export.")
    ],
    quantity: Annotated[str | None, text_option("eirp, eis or gain.", "NAME", panel=_READING)] = None,
    unit: Annotated[
        str | None, text_option("dBm, dBW, mW, W, dBi or linear.", "UNIT", "--unit", panel=_READING)
    ] = None,
    angle_unit: Annotated[str | None, text_option("deg or rad.", "UNIT", panel=_READING)] = None,
    frequency_unit: Annotated[str | None, text_option("Hz, kHz, MHz or GHz.", "UNIT", panel=_READING)] = None,
    column: Annotated[
        list[str] | None,
        text_option(
            "Names or numbers a column. Roles: theta, elevation, phi, total, "
            "theta-pol, phi-pol, polarisation, frequency.",
            "ROLE=NAME",
            panel=_READING,
        ),
    ] = None,
    sheet: Annotated[str | None, text_option("Which sheet of a workbook.", "NAME", panel=_READING)] = None,
    fill_holes: Annotated[
        bool, typer.Option("--fill-holes", help="Fill missing points from their neighbours.")
    ] = False,
    average_repeats: Annotated[
        bool, typer.Option("--average-repeats", help="Average a sphere that was measured several times.")
    ] = False,
    quadrature: Quadrature = None,
    unreachable: Unreachable = None,
    band: Annotated[
        str | None, text_option("A partial sphere: a name such as upper-hemisphere, or 45,135.", "THETAS")
    ] = None,
    size: Annotated[
        str | None, text_option("The device's diameter, for the sampling error.", "LENGTH")
    ] = None,
    frequency: Annotated[
        str | None, text_option("Picks one of the file's frequencies, or names its only one.", "F")
    ] = None,
    budget: BudgetFile = None,
    minimum: Annotated[str | None, text_option("A lower limit.", "DBM", "--min")] = None,
    maximum: Annotated[str | None, text_option("An upper limit.", "DBM", "--max")] = None,
    decision: Decision = None,
    out: Annotated[
        Path | None, text_option("A new folder for result.json, samples.csv and report.html.", "DIR")
    ] = None,
    export: Annotated[
        Path | None, text_option("Write the pattern, each direction once, as .csv or .xlsx.", "FILE")
    ] = None,
    as_json: Json = False,
    junit: Junit = None,
    html: Html = True,
) -> None:
    """Total a pattern file.

    Example: ota-harness integrate pattern.csv --size 15cm --frequency 3.55GHz --out report
    """
    given = dict(locals(), min=minimum, max=maximum, band=band_option(band), column=_columns(column))
    from harness.api.reanalysis import integrate_file
    from harness.config.integration import IntegrationSettings
    from harness.config.validation import validate_options
    from harness.formats.export import csv_text, xlsx_bytes
    from harness.report.result_files import write_results
    from harness.report.sample_table import pattern_rows
    from harness.runfolder.folder import claim_empty_folder

    settings = validate_options(
        IntegrationSettings, {key: given[key] for key in IntegrationSettings.model_fields}, as_flags=True
    )
    if export and (export.suffix.lower() not in (".csv", ".xlsx") or export.resolve() == file.resolve()):
        raise InputError.at(export, None, "--export takes a .csv or .xlsx file other than the one being read")
    outcome = integrate_file(file, settings)
    if out:
        claim_empty_folder(out)
        outcome = replace(outcome, result=replace(outcome.result, folder=out))
        for problem in write_results(outcome, out, html):
            console.tell(f"Warning: {problem}.")
    if export:
        rows = pattern_rows(outcome.groups[0], outcome.result.simulated)
        console.save(
            export, xlsx_bytes(rows) if export.suffix.lower() == ".xlsx" else csv_text(rows).encode()
        )
    console.show_outcome(outcome, as_json, junit)
    raise console.exit_for(outcome)


def budget(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A budget file, or a shipped budget's name.")],
    frequency: Annotated[
        str | None, text_option("Default: each range that the budget tells apart.", "F")
    ] = None,
    measure: Annotated[
        str | None, text_option("trp, trs, beam-peak or coverage. Default: each that it names.", "NAME")
    ] = None,
    as_json: Json = False,
) -> None:
    """Evaluate an uncertainty budget.

    Example: ota-harness budget fr1-trp --frequency 3.55GHz
    """
    from harness.config.budgets import BudgetChoice, load_budget
    from harness.config.validation import validate_options
    from harness.report import terminal, wording
    from harness.uncertainty.budget import combine

    choice = validate_options(BudgetChoice, {"frequency": frequency, "measure": measure}, as_flags=True)
    declared, cases = load_budget(file, Path()), []
    lines = [
        declared.name,
        *["These are a standard's example figures, not your chamber's."] * declared.example,
    ]
    for label, name, frequency_hz in declared.cases(choice.measure, choice.frequency):
        if cause := declared.unfit_for(name, frequency_hz):
            raise InputError.at(file, None, cause)
        terms = declared.terms_for(name, frequency_hz)
        total = combine(terms, declared.coverage_factor)
        cases.append({"case": label, **asdict(total), "terms": [asdict(term) for term in terms]})
        sums = wording.arithmetic(
            total.combined_db, declared.coverage_factor, total.systematic_db, total.expanded_db
        )
        lines += ["", *[label] * bool(label), *terminal.budget_table(terms), f"  {sums}"]
    if as_json:
        largest = max(cases, key=lambda case: case["expanded_db"])
        console.say_json(
            {"name": declared.name, "coverage_factor": declared.coverage_factor, **largest, "cases": cases}
        )
    else:
        console.say("\n".join(lines))


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put them.")] = Path(),
) -> None:
    """Copy a starter plan, bench and budget, with schemas so that editors complete them.

    Example: ota-harness init my-lab
    """
    for name in _STARTER_FILES:
        if (folder / name).exists():
            raise InputError.at(folder / name, None, "the file exists, and is never overwritten")
    for name, source in _STARTER_FILES.items():
        schema = f"schemas/{Path(name).stem}.json"
        console.save(folder / schema, (CONFIGS / schema).read_bytes())
        console.save(
            folder / name,
            f"# yaml-language-server: $schema={schema}\n".encode() + (CONFIGS / source).read_bytes(),
        )
    plan, bench = (
        f'"{path}"' if " " in str(path) else path for path in (folder / "plan.yaml", folder / "bench.yaml")
    )
    console.say(
        f"Wrote {', '.join(_STARTER_FILES)} and schemas/ in {folder.resolve()}\n"
        "Put your own instruments in the bench, and your own figures in the budget. Then:\n"
        f"  ota-harness check {plan} --bench {bench}\n"
        f"  ota-harness run {plan} --bench {bench} --simulate\n"
        f"  ota-harness probe --bench {bench}"
    )
