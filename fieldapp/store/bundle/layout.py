"""Version 1 of the format. Bundles are kept for years: a change is a new version, read beside this one."""

import hashlib
from typing import IO, Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from fieldapp.store.chain import FIRST_PREV_HASH
from fieldapp.store.errors import StoreError

FORMAT, VERSION = "fieldapp-bundle", 1
PART_FORMAT = "fieldapp-part"  # the same, except that each tablet's data begins after its `Start`
MANIFEST, LOG, READINGS, PHOTOS = "manifest.json", "log.jsonl", "readings.jsonl", "photos/"
READING_COLUMNS = ("time_ms", "temp_c", "fault", "device_ms", "arrived_ms", "batch")
SEAL_BYTES = 64

Integer = Annotated[int, Field(gt=-(2**63), lt=2**63)]
Count = Annotated[int, Field(ge=0, lt=2**32)]
Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
TabletId = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]


class BundleError(StoreError):
    """A bundle or a part was refused, and nothing was changed. `remedy` is for one who has it as a file."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}".rstrip())
        self.cause = cause


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class Tablet(_Strict):
    id: TabletId
    last_seq: Count
    last_hash: Hash | None
    last_batch: Count


class Start(_Strict):
    """The last entry and batch of one tablet that a part leaves out."""

    seq: Count = 0
    hash: Hash = FIRST_PREV_HASH
    batch: Count = 0


class Member(_Strict):
    bytes: int
    sha256: Hash
    media_type: Literal["image/jpeg", "image/png", "image/webp"] | None = None


class Manifest(_Strict):
    format: str
    version: int
    simulated: bool
    tablets: list[Tablet]
    members: dict[str, Member]
    starts: dict[TabletId, Start] = {}


class LogLine(_Strict):
    id: str
    tablet: str
    seq: int = Field(ge=1, lt=2**32)
    kind: str
    subject: str
    author: str
    happened_ms: Integer
    entered_ms: Integer
    corrects: str | None
    body: str
    prev_hash: Hash
    hash: Hash


class ReadingsLine(_Strict):
    tablet: str
    channel: str
    conflicts: bool
    time_ms: list[Integer] = Field(min_length=1)
    temp_c: list[float | None]
    fault: list[str | None]
    device_ms: list[Integer | None]
    arrived_ms: list[Integer]
    batch: list[Count]


def seal_of(file: IO[bytes]) -> bytes:
    """The SHA-256 of all but the last 64 bytes, which hold it. The file is left just before them."""
    left, digest = file.seek(0, 2) - SEAL_BYTES, hashlib.sha256()
    file.seek(0)
    while left > 0 and (block := file.read(min(left, 1 << 20))):
        digest.update(block)
        left -= len(block)
    return digest.hexdigest().encode()
