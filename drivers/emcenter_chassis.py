"""ETS-Lindgren: the EMCenter's EMControl and EMSwitch cards, and the model 2090."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.link import Framing, Link
from drivers.settings import Choice, InstrumentSettings

_EMCENTER = Framing(baud_rate=115200)


class ChassisSettings(InstrumentSettings):
    dialect: Annotated[Literal["new", "old"], Choice] = Field(
        "new", description="new: 1A:SK 90, unanswered. old: 1ASK 90, answered with OK."
    )
    acknowledge: bool | None = Field(
        None, description="Whether set commands are answered. Default: by dialect."
    )

    def addressed(self, address: str, command: str) -> str:
        return f"{address.upper()}{':' if self.dialect == 'new' else ''}{command}"

    @property
    def acknowledges(self) -> bool:
        return self.dialect == "old" if self.acknowledge is None else self.acknowledge


def _set(link: Link, command: str, acknowledged: bool) -> None:
    if acknowledged:
        link.match(command, "OK")
    else:
        link.write(command)
