"""The keys that an instrument takes in a bench file."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
)

TERMINATIONS = {"lf": "\n", "cr": "\r", "crlf": "\r\n", "nul": "\0", "none": ""}


def read_as(kind: str) -> BeforeValidator:
    """Units are the business of whoever reads the file, and who passes its reader as the context."""

    def read(value: Any, info: ValidationInfo) -> Any:
        return info.context(value, kind) if info.context else value

    return BeforeValidator(read)


def _one_line(text: str) -> str:
    if not re.fullmatch(r"[ -~]{1,500}", text):
        raise ValueError("text for an instrument must be one line of plain ASCII")
    return text


def _resource(name: str) -> str:
    from pyvisa import rname

    if re.fullmatch(r"[A-Za-z][\w-]*|RSNRP::[\w:]+", name):  # a vendor VISA's alias, or its own kind of name
        return name
    try:
        parsed = rname.parse_resource_name(name)
    except (ValueError, IndexError):
        parsed = None
    port = getattr(parsed, "port", "1")
    lacks_socket = getattr(parsed, "lan_device_name", "").isdigit()
    if parsed is None or "://" in name or lacks_socket or not (port.isdigit() and 0 < int(port) < 65536):
        raise ValueError(
            f"{name!r} is not a VISA resource, such as TCPIP::192.0.2.10::INSTR, "
            "TCPIP::192.0.2.10::5025::SOCKET or GPIB::8::INSTR"
        )
    return name


QUANTITY_SCHEMA = WithJsonSchema({"type": ["number", "string"]})
Degrees = Annotated[float, Field(ge=-3600, le=3600), read_as("angle"), QUANTITY_SCHEMA]
DegreesPerSecond = Annotated[float, Field(ge=0.01, le=1e6), read_as("speed"), QUANTITY_SCHEMA]
Seconds = Annotated[float, Field(ge=0, le=3600), read_as("time"), QUANTITY_SCHEMA]
Bandwidth = Annotated[float, Field(ge=1, le=1e11), read_as("bandwidth"), QUANTITY_SCHEMA]
Decibels = Annotated[float, Field(ge=-200, le=200), read_as("ratio"), QUANTITY_SCHEMA]
Dbm = Annotated[float, Field(ge=-200, le=60), read_as("power"), QUANTITY_SCHEMA]
Count = Annotated[int, read_as("count")]
Choice = read_as("choice")
Command = Annotated[str, AfterValidator(_one_line), WithJsonSchema({"type": ["string", "integer"]})]
Resource = Annotated[Command, AfterValidator(_resource)]
Termination = Annotated[Literal["lf", "cr", "crlf", "nul", "none"], Choice]


class Settings(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


class InstrumentSettings(Settings):
    driver: Annotated[str, Choice]
    resource: Resource | None = Field(None, description="The VISA address.")
    timeout: Seconds = Field(5.0, gt=0, description="How long to wait for a reply.")
    retries: Count = Field(3, ge=0, le=20, description="Further tries after a passing fault.")
    identity: Command | None = Field(None, description="Text that the identity reply must contain.")
    setup: tuple[Command, ...] = Field((), description="Commands to send after the driver's own set-up.")
    write_termination: Termination | None = None
    read_termination: Termination | None = None
    write_pause: Seconds | None = Field(None, description="A pause after each command that has no reply.")
    baud_rate: Count | None = Field(None, gt=0)
