"""Wakes people: a thread looks at the alarms, and each message goes out in a thread of its own."""

import hashlib
import logging
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field

from fieldapp.background import in_background
from fieldapp.engineering.text import Text
from fieldapp.site.alarms.alarm import Alarm, Symptom
from fieldapp.site.alarms.contacts import Contacts, read_contacts, save_contacts
from fieldapp.site.alarms.courier import Message, deliver
from fieldapp.site.alarms.current import simulated_slabs, standing_alarms
from fieldapp.site.alarms.escalation import Escalation, Receipts, is_within, ringing_keys
from fieldapp.site.alarms.intake_watch import IntakeWatch
from fieldapp.site.alarms.messages import alarm_message, call_out, coming_passes, trial_message
from fieldapp.site.alarms.other_tablets import own_board
from fieldapp.site.errors import InputError
from fieldapp.site.sensors.sources import Intake
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import Board, current_board
from fieldapp.units import Display

LOOK_EVERY_S = 5.0
DOUBLE_TAP_S = 5.0
# A fault in working out the alarms wakes someone once it has lasted this long.
FAULT_LASTS_S = 60.0
APP_FAULT = Alarm((Symptom("app_fault", "", Text("The app cannot work out its alarms. Check the tablet.")),))


@dataclass(frozen=True)
class Address:
    person: str  # "first" or "second"
    label: str  # all that a page or a log may show of it
    url: str = field(repr=False)

    @property
    def id(self) -> str:
        return hashlib.sha256(self.url.encode()).hexdigest()[:16]


class Notifier:
    """`urls` are further addresses of the first person. `clock` paces the repeats, even in a fast demo."""

    def __init__(
        self,
        site: Site,
        intake: Intake | None = None,
        urls: Sequence[str] = (),
        clock: Callable[[], float] = time.time,
        link_symptoms: Callable[[], list[Symptom]] = list,
    ) -> None:
        self._link_symptoms = link_symptoms
        self._site, self._urls, self._clock = site, tuple(urls), clock
        self._folder = site.store.path.parent
        self._intake_watch = IntakeWatch(site, intake)
        self._lock = threading.Lock()  # never held while a message goes, or the board is made
        self._stopping = threading.Event()
        self._sending: dict[str, threading.Thread] = {}
        self._tested_s: dict[str, float] = {}
        self._fault_s: float | None = None
        self._display, self._is_simulated = Display(), False
        self._state = Escalation.read(self._folder)
        self._saved = asdict(self._state)
        self.problem = ""  # with the file of contacts
        try:
            self.contacts = read_contacts(self._folder)
        except InputError as error:
            self.contacts, self.problem = Contacts(), str(error)

    def set_contacts(self, contacts: Contacts) -> None:
        with self._lock:
            save_contacts(self._folder, contacts)
            self.contacts, self.problem = contacts, ""

    @property
    def addresses(self) -> list[Address]:
        found: dict[str, Address] = {}
        for person, origin, urls in (
            ("first", ", from the command line", self._urls),
            ("first", "", self.contacts.first),
            ("second", "", self.contacts.second),
        ):
            for number, url in enumerate(urls, 1):
                service = scheme[1] if (scheme := re.match(r"(\w+)://", url)) else "an address"
                label = f"{person.capitalize()} person ({service}{f' {number}' * (len(urls) > 1)}{origin})"
                found.setdefault(url, Address(person, label, url))
        return list(found.values())

    def receipts(self, address: Address) -> Receipts:
        return self._state.receipts.get(address.id) or Receipts()

    def is_sending(self, address: Address) -> bool:
        return address.id in self._sending

    def symptoms(self) -> list[Symptom]:
        """What only the running app knows: the state of the intake, of sharing, and of the sending itself."""
        failures = [("contacts", self.problem)] if self.problem else []
        for address in self.addresses:
            if (receipts := self.receipts(address)).failure:
                episode = f"{receipts.failing_since_s:.0f}/{address.label}"
                failures.append((episode, f"{address.label}: {receipts.failure}."))
        return [
            *self._intake_watch.symptoms(),
            *self._link_symptoms(),
            *(Symptom("messages_failed", episode, Text("{why}", why=why)) for episode, why in failures),
        ]

    @contextmanager
    def running(self) -> Iterator[None]:
        def run(stopping: threading.Event) -> None:
            while not stopping.wait(LOOK_EVERY_S):
                try:
                    self.look()
                except Exception:  # the next look tries again
                    logging.getLogger(__name__).exception("Cannot send the alarms")

        try:
            with in_background("alarm messages", run):
                yield
        finally:
            self._stopping.set()
            self.wait()

    def wait(self) -> None:
        """Until the messages on their way have arrived or failed."""
        for thread in list(self._sending.values()):
            thread.join()

    def send_test(self, person: str) -> None:
        message, at_s = trial_message(self._site), self._clock()
        with self._lock:
            if not is_within(self._tested_s.get(person, 0), at_s, DOUBLE_TAP_S):
                self._tested_s[person] = at_s
                for address in self.addresses:
                    if address.person == person and not self.is_sending(address):
                        self._send(address, message)

    def look(self) -> None:
        """Start every message that is due, without waiting for any."""
        if not (addresses := self.addresses):
            return
        contacts, (alarms, board) = self.contacts, self._urgent()
        if board is None and not alarms:
            return
        passes = coming_passes(board, contacts.notice_min * 60) if board else {}
        with self._lock:
            state, at_s, repeat_s = self._state, self._clock(), contacts.repeat_min * 60
            state.receipts = {each.id: self.receipts(each) for each in addresses}
            state.update(alarms, passes, at_s, repeat_s)
            is_first_out = all(self.receipts(e).failure for e in addresses if e.person == "first")
            for address in addresses:
                receipts, theirs, lead = self.receipts(address), alarms, ""
                if self.is_sending(address) or receipts.is_resting(at_s):
                    continue
                is_on_call = address.person == "first" or is_first_out
                if not is_on_call:
                    theirs = [e for e in alarms if state.has_rung_s(e, at_s) >= contacts.escalate_min * 60]
                    lead = f"Nobody has acknowledged this in {contacts.escalate_min} min."
                elif address.person == "second":
                    lead = "The first person cannot be reached."
                new = {key: turn for key, turn in passes.items() if key not in receipts.call_outs_s}
                if any(receipts.is_due(each, at_s, repeat_s) for each in theirs):
                    message = alarm_message(theirs, self._display, self._is_simulated, lead)
                    self._send(address, message, alarms=[k for each in theirs for k in ringing_keys(each)])
                elif board and new and is_on_call:
                    self._send(address, call_out(self._site, board, list(new.values())), passes=list(new))
            self._save()

    def _urgent(self) -> tuple[list[Alarm], Board | None]:
        try:
            self._display = self._site.display()
            alarms = standing_alarms(self._site, self.symptoms())
            board = own_board(self._site, current_board(self._site))
            is_training = 0 < len(board.slabs) <= len(simulated_slabs(self._site, board))
            self._is_simulated = self._site.is_demo or is_training
        except Exception:  # with no page open, nobody else would find out
            if self._fault_s is None:
                self._fault_s = self._clock()
                logging.getLogger(__name__).exception("Cannot work out the alarms")
            return [] if is_within(self._fault_s, self._clock(), FAULT_LASTS_S) else [APP_FAULT], None
        self._fault_s = None
        return [each for each in alarms if each.is_urgent and not each.acknowledgement], board

    def _send(
        self, address: Address, message: Message, alarms: Sequence[str] = (), passes: Sequence[str] = ()
    ) -> None:
        """Call it with the lock held. The keys count as told only once the service has taken the message."""

        def run() -> None:
            failure = deliver(address.url, message, self._stopping)
            with self._lock:
                if not (failure and self._stopping.is_set()):  # being cut short is no fault of the service
                    receipts, at_s = self._state.receipts.setdefault(address.id, Receipts()), self._clock()
                    receipts.note(failure, at_s)
                    if not failure:
                        receipts.alarms_s |= dict.fromkeys(alarms, at_s)
                        receipts.call_outs_s |= dict.fromkeys(passes, at_s)
                    self._save()
                del self._sending[address.id]

        thread = threading.Thread(target=run, name="send a message", daemon=True)
        thread.start()
        self._sending[address.id] = thread

    def _save(self) -> None:
        if (state := asdict(self._state)) != self._saved:
            self._state.save(self._folder)
            self._saved = state
