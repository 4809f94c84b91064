"""Where a job is shared: `mqtts://USER:PASSWORD@HOST:PORT/JOB`, and its topics there."""

import re
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from fieldapp.site.errors import InputError
from firmware_bridge.errors import BridgeError
from firmware_bridge.mqtt.client import BrokerAddress, parse_url

EVERYONE = "all"
_FORM = "Write mqtts://USER:PASSWORD@HOST:PORT/JOB. In a password, write / as %2F, ? as %3F and # as %23."
_TOPIC_LEVEL = re.compile(r"[\w.@-]{1,60}")


@dataclass(frozen=True)
class ShareAddress:
    broker: BrokerAddress
    account: str
    job: str

    def __str__(self) -> str:
        """Without the password."""
        return f"{self.broker}/{self.job}"

    def topic(self, to: str, account: str | None = None) -> str:
        """`to` is a tablet's id, or `EVERYONE`. The broker lets an account write under its own name only."""
        return f"fieldapp-share/{self.job}/{account or self.account}/{to}"


def account_of(topic: str) -> str:
    return topic.split("/")[2]


def parse_share_url(url: str) -> ShareAddress:
    """No error repeats the URL, since it holds a password."""
    try:
        parts = urlsplit(url.strip())
        broker = parse_url(parts._replace(path="").geturl())
    except BridgeError as error:
        cause = str(error).partition(" Write mqtt://")[0]
        raise InputError(f"Cannot share. {cause} {_FORM}") from None
    except ValueError:
        raise InputError(f"The address to share at has a bad host. {_FORM}") from None
    job, account = unquote(parts.path.strip("/")), broker.user or ""
    for what, name in (("this tablet's account", account), ("the job's name", job)):
        if not _TOPIC_LEVEL.fullmatch(name):
            raise InputError(f"The address to share at needs {what}, in letters, digits and hyphens. {_FORM}")
    return ShareAddress(broker, account, job)
