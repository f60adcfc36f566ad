"""What the `manual` drivers share: an operator takes the place of an instrument."""

from pydantic import Field

from drivers.context import Request
from drivers.roles.driver import Driver, SettingsT
from drivers.settings import Seconds, Settings


class OperatorSettings(Settings):
    """The key that every manual instrument takes."""

    operator_time: Seconds = Field(15.0, description="How long each request takes, for routes and estimates.")


class ManualDriver(Driver[SettingsT]):
    """A driver that prompts the operator, and has no connection to set up or close."""

    needs_resource = False

    def identify(self) -> str:
        return "the operator"

    def send_setup(self) -> None:
        pass

    def close(self) -> None:
        pass

    def _ask(self, text: str, action: str, value: float | str | None = None) -> str:
        """Show a request to the operator, wait for Enter, and return what was typed."""
        return self.context.ask(self.name, Request(text, action, value))
