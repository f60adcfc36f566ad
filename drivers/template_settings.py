"""Command strings with blanks to fill in, as a bench file gives them for a `template` instrument."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from drivers.link import NUMBER
from drivers.positioner import PositionerSettings
from drivers.roles import ReceiverSettings, SourceSettings, SwitchSettings, TesterSettings
from drivers.settings import Choice, Command, Decibels, InstrumentSettings, Settings

# Not str.format, which can reach into objects.
BLANK = re.compile(r"\{(\w+)(?::(\.\d[efg]))?\}")
FREQUENCY_BLANKS = {"frequency_hz": 1.0, "frequency_khz": 1e3, "frequency_mhz": 1e6, "frequency_ghz": 1e9}


def fill(template: str, **values: float | str) -> str:
    def text(blank: re.Match[str]) -> str:
        value = values[blank[1]]
        return value if isinstance(value, str) else format(value, blank[2] or ".12g")

    return BLANK.sub(text, template)


def reply_pattern(template: str) -> str:
    """{value} is the number wanted, and {ignore} any one field."""
    parts = re.split(r"(\{value\}|\{ignore\})", template)
    blanks = {"{value}": rf" *({NUMBER}) *", "{ignore}": r"[^,;| ]*+"}
    return "".join(blanks.get(part) or re.escape(part) for part in parts)


def _with_blanks(*allowed: str, needs: tuple[str, ...] = ()) -> AfterValidator:
    def check(template: str) -> str:
        names = [blank[1] for blank in BLANK.finditer(template)]
        if set(names) - {*allowed, *needs} or re.search("[{}]", BLANK.sub("", template)):
            known = ", ".join(f"{{{name}}}" for name in (*needs, *allowed))
            raise ValueError(f"the only blanks here are {known}" if known else "this command takes no blanks")
        if needs and sum(name in needs for name in names) != 1:
            raise ValueError(f"this needs one {{{needs[0]}}}")
        return template

    return AfterValidator(check)


Plain = Annotated[Command, _with_blanks()]
ForAxis = Annotated[Command, _with_blanks("axis")]
Tuning = Annotated[Command, _with_blanks(needs=tuple(FREQUENCY_BLANKS))]
Reply = Annotated[Command, _with_blanks("ignore", needs=("value",))]


class TemplateSettings(InstrumentSettings):
    identity_query: Plain = "*IDN?"
    acknowledge: Command | None = Field(None, description="The reply to every set command, if there is one.")


class _Queried(TemplateSettings):
    identity: Command = Field(description="Text in the identity reply; it also gets the link back in step.")

    @model_validator(mode="after")
    def _unmistakable(self) -> Self:
        if not re.search("[A-DF-Za-df-z]", self.identity):
            raise ValueError("identity must have letters, so that no reading can pass for it")
        return self


class TemplatePositionerSettings(_Queried, PositionerSettings):
    identity: Command
    move: Annotated[Command, _with_blanks("axis", needs=("angle",))]
    position: ForAxis
    position_reply: Reply = "{value}"
    busy: ForAxis | None = Field(None, description="Without it, a steady read-back means still.")
    busy_reply: Command = "1"
    idle_reply: Command = "0"
    stop: ForAxis

    @property
    def has_busy_flag(self) -> bool:
        return self.busy is not None

    @model_validator(mode="after")
    def _tells_axes_apart(self) -> Self:
        if "{axis}" not in self.move or "{axis}" not in self.position:
            raise ValueError("move and position need {axis}")
        return self


class ByPolarisation(Settings):
    theta: Plain
    phi: Plain

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if self.theta == self.phi:
            raise ValueError("theta and phi are the same")
        return self


class TemplateSwitchSettings(TemplateSettings, SwitchSettings):
    paths: ByPolarisation = Field(description="The command that selects each path.")
    state: Plain | None = None
    state_replies: ByPolarisation | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if (self.state is None) != (self.state_replies is None):
            raise ValueError("state and state_replies go together")
        return self


class TemplateReceiverSettings(_Queried, ReceiverSettings):
    identity: Command
    tune: Tuning | None = None
    read: Plain = Field(description="A query that starts a fresh reading and returns it.")
    read_reply: Reply = "{value}"
    unit: Annotated[Literal["dbm", "w", "mw"], Choice]


class TemplateDeviceSettings(TemplateSettings, SourceSettings):
    tune: Tuning
    rf_on: Plain | None = None
    rf_off: Plain | None = None

    @model_validator(mode="after")
    def _comes_back_on(self) -> Self:
        if self.rf_off and not self.rf_on:
            raise ValueError("rf_off needs rf_on")
        return self


class TemplateTesterSettings(_Queried, TesterSettings):
    identity: Command
    channel: Tuning | None = None
    level: Annotated[Command, _with_blanks(needs=("level_dbm",))]
    level_offset: Decibels = Field(0.0, description="The full-channel level less the level in the command.")
    rf_on: Plain
    rf_off: Plain
    connected: Plain
    connected_reply: Command
    full_power: Plain | None = None
    measure: Annotated[Command, _with_blanks("subframes")]
    measure_reply: Reply = "{value}"
    result: Annotated[Literal["throughput", "bler"], Choice] = Field(
        description="Which percentage is returned."
    )
