"""Version 1 of what copies say to each other: a checksum, a line of JSON, and the bytes of any piece."""

import json
import zlib
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from fieldapp.store.bundle.layout import BundleError, Count, TabletId
from fieldapp.store.bundle.part import Reach

VERSION = 1
# Small enough to cross a weak cellular link between two of MQTT's pings.
PIECE_BYTES = 64 * 1024
LARGEST_BYTES = PIECE_BYTES + 1024
LARGEST_PART_BYTES = 256 * 1024**2
_CHECKSUM_BYTES = 8

Token = Annotated[str, Field(max_length=40)]


class _Message(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True)

    version: int = VERSION
    tablet: TabletId  # the sender's


class Status(_Message):
    """How far the sender has got. `link` names its present connection to the broker."""

    what: Literal["status"] = "status"
    link: Token
    simulated: bool
    now_s: float = Field(ge=0, lt=2**36)
    reach: dict[TabletId, Reach]


class Gone(_Message):
    """The broker sends this for a copy whose connection has ended."""

    what: Literal["gone"] = "gone"
    link: Token


class Ask(_Message):
    """For one piece of the next part. The asker names the transfer, so asking again cuts no new part."""

    what: Literal["ask"] = "ask"
    transfer: Token
    offset: Count
    reach: dict[TabletId, Reach]


class Piece(_Message):
    what: Literal["piece"] = "piece"
    transfer: Token
    seal: Token  # the start of the part's own
    size: Count  # of the whole part
    offset: Count


Message = Status | Gone | Ask | Piece
_READER: TypeAdapter[Message] = TypeAdapter(Annotated[Message, Field(discriminator="what")])


def encode(message: Message, content: bytes = b"") -> bytes:
    body = message.model_dump_json().encode() + b"\n" + content
    return _checksum(body) + body


def decode(payload: bytes) -> tuple[Message, bytes]:
    if len(payload) > LARGEST_BYTES:
        raise BundleError(f"It is oversized: {len(payload):,} bytes, where the most is {LARGEST_BYTES:,}.")
    checksum, body = payload[:_CHECKSUM_BYTES], payload[_CHECKSUM_BYTES:]
    if checksum != _checksum(body):
        raise BundleError("It is damaged, or is not from fieldapp.")
    line, _, content = body.partition(b"\n")
    try:
        if json.loads(line)["version"] > VERSION:
            raise BundleError("It is from a newer fieldapp. Upgrade this one.")
        return _READER.validate_json(line), content
    except (LookupError, RecursionError, TypeError, ValueError) as error:
        raise BundleError("It is damaged: it is none of the messages that fieldapp sends.") from error


def _checksum(body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body)
