"""Verifying the whole record in the background, one run at a time."""

import logging
import threading
from dataclasses import dataclass, replace

from fieldapp.site.audit.verify import Verification, verify
from fieldapp.site.errors import InputError
from fieldapp.site.site import Site
from fieldapp.store import StoreError


@dataclass(frozen=True)
class Run:
    started_s: float
    heads: tuple[str, ...]
    result: Verification | None = None
    failure: str = ""

    @property
    def is_running(self) -> bool:
        return self.result is None and not self.failure


class Checker:
    def __init__(self) -> None:
        self.last: Run | None = None
        self._starting = threading.Lock()

    def start(self, site: Site, heads: tuple[str, ...]) -> None:
        with self._starting:
            if self.last and self.last.is_running:
                if self.last.heads == heads:
                    return
                raise InputError("Another check is running. Wait for it to end, then send this again.")
            self.last = Run(site.now_s(), heads)
            threading.Thread(target=self._check, args=(site, self.last), name="verify", daemon=True).start()

    def _check(self, site: Site, run: Run) -> None:
        try:
            self.last = replace(run, result=verify(site, None, run.heads))
        except (InputError, StoreError) as error:
            why = "; ".join(error.fields.values()) if isinstance(error, InputError) else ""
            self.last = replace(run, failure=why or str(error))
        except Exception:  # or the page would say "checking" for ever
            logging.getLogger(__name__).exception("Verifying the record failed")
            self.last = replace(run, failure="The fault is in the app, and its console has the details.")
