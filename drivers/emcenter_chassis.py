"""The ETS-Lindgren EMCenter chassis, which holds both positioner cards and switch cards."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.faults import InstrumentFault, LinkFault
from drivers.link import Framing, Link
from drivers.settings import Choice, InstrumentSettings

EMCENTER_IDENTITY = "EMCenter"
EMCENTER_FRAMING = Framing(baud_rate=115200)


class ChassisSettings(InstrumentSettings):
    """How an EMCenter's firmware wants to be addressed."""

    dialect: Annotated[Literal["new", "old"], Choice] = Field(
        "new", description="new: 1A:SK 90, unanswered. old: 1ASK 90, answered with OK."
    )
    acknowledge: bool | None = Field(
        None, description="Whether set commands are answered. Default: by dialect."
    )

    def addressed(self, address: str, command: str) -> str:
        """A command with the address of its card in front."""
        separator = ":" if self.dialect == "new" else ""
        return f"{address.upper()}{separator}{command}"

    @property
    def acknowledges(self) -> bool:
        """Whether set commands are answered with OK."""
        if self.acknowledge is None:
            return self.dialect == "old"
        return self.acknowledge


def send_set_command(link: Link, command: str, acknowledged: bool) -> None:
    """Send a command that is no query, and read its OK if the firmware sends one."""
    if not acknowledged:
        link.write(command)
        return
    try:
        link.match(command, "OK")
    except LinkFault as fault:
        hint = "if this firmware never answers a set command with OK, set acknowledge: false"
        raise link.fault(f"{fault.cause}; {hint}", type(fault)) from fault


def unexpected_ok(link: Link) -> InstrumentFault:
    """The fault for an OK that stands in the place of a query's reply."""
    return link.fault("this firmware answers set commands with OK, so set acknowledge: true", InstrumentFault)
