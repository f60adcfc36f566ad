"""An operator in place of an instrument."""

from pydantic import Field

from drivers.context import Request
from drivers.roles import Driver
from drivers.roles.driver import S
from drivers.settings import Seconds, Settings


class OperatorSettings(Settings):
    operator_time: Seconds = Field(15.0, description="How long each request takes, for routes and estimates.")


class _Manual(Driver[S]):
    needs_resource = False

    def identify(self) -> str:
        return "the operator"

    def send_setup(self) -> None:
        pass

    def close(self) -> None:
        pass

    def _ask(self, text: str, action: str, value: float | str | None = None) -> str:
        return self.context.ask(self.name, Request(text, action, value))
