"""A conversation in SCPI: waiting for commands, joining queries, and minding the error queue."""

import re
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress

from instruments.errors import LinkError, ReadingError
from instruments.scpi import replies
from instruments.scpi.channel import Channel
from instruments.scpi.replies import Nameplate, QueuedError
from instruments.scpi.wire import Wire
from instruments.settings import VisaSettings
from instruments.traffic import TrafficLog

NEXT_ERROR = ":SYST:ERR?"
_MAX_ERRORS = 100
_OUT_OF_RANGE = -222  # of a value, so the header is known
_DIAGNOSIS_S = 0.5
_BUSY_S = 0.02  # between two questions to a unit that says it is busy


class Link(Channel):
    def __init__(self, role: str, settings: VisaSettings, log: TrafficLog, wire: Wire | None = None) -> None:
        super().__init__(role, settings, log, wire)
        # Until the family is known, assume the least.
        self.joins_commands = False
        self.has_error_queue = False
        # Entries of the queue that are no faults: a pattern for "number,text". Their texts gather in `noticed`.
        self.notices: str | None = None
        self.noticed: set[str] = set()
        self._unknown_headers: set[str] = set()

    def apply(self, commands: Sequence[str], extra_s: float = 0) -> None:
        """Send commands, and wait until they have been carried out."""
        if not self.joins_commands:
            for command in commands:
                self.write(command)
            commands = ()
        deadline = time.perf_counter() + self.timeout_s + extra_s
        # Ending in a query keeps two messages from ever sharing a TCP segment, which some instruments cannot bear.
        (done,) = self._ask([*commands, "*OPC?"], 1, extra_s)
        while done.lstrip("+") == "0" and not self.joins_commands:  # a Rigol may answer so while it is busy
            with self._exchange(self.timeout_s + extra_s):
                if time.perf_counter() > deadline:
                    raise TimeoutError
            time.sleep(_BUSY_S)
            (done,) = self._ask(["*OPC?"], 1, extra_s)
        if done.lstrip("+") != "1":
            raise self.out_of_step(done)

    def apply_and_query(
        self, commands: Sequence[str], queries: Sequence[str], extra_s: float, benign: Collection[int]
    ) -> list[str]:
        """`apply`, then `query_checked`: in one message, for an instrument whose *OPC? holds the queries off."""
        done, *answers, first = self._ask([*commands, "*OPC?", *queries, NEXT_ERROR], len(queries) + 2, extra_s)
        if done.lstrip("+") != "1":
            raise self.out_of_step(done)
        self.refuse([error for error in self.errors(first) if error.number not in benign])
        return answers

    def query(self, *queries: str, extra_s: float = 0) -> list[str]:
        if self.joins_commands:
            return self._ask(queries, len(queries), extra_s)
        return [self._ask([query], 1, extra_s)[0] for query in queries]

    def query_checked(self, *queries: str, benign: Collection[int] = ()) -> list[str]:
        """Ask, and raise whatever is in the error queue, bar the numbers in `benign`."""
        if not self.has_error_queue:
            return self.query(*queries)
        *answers, first = self.query(*queries, NEXT_ERROR)
        self.refuse([error for error in self.errors(first) if error.number not in benign])
        return answers

    def try_query(self, query: str) -> str | None:
        """Ask what some models do not know. None if this one does not, and the link stays usable."""
        reply = self._query_doubtful(query, self._patience_s)
        if reply is None or reply.data.upper() == b"ERROR":  # as a Rigol RSA may answer
            self.errors()
            return None
        return reply.data.decode("latin-1")

    def try_command(self, command: str) -> list[QueuedError]:
        """Send what some models lack, and give its errors. It goes alone: an unknown header discards its message."""
        self.write(command)
        return self.errors()

    def accepts(self, command: str, refusals: Collection[int] = ()) -> bool:
        """Whether a command is known. `refusals` are further error numbers that mean no more than that it is not."""
        header = command.partition(" ")[0]
        if header not in self._unknown_headers:
            errors = [error for error in self.try_command(command) if error.number != _OUT_OF_RANGE]
            self.refuse([error for error in errors if not error.is_unknown_command and error.number not in refusals])
            if errors:
                self._unknown_headers.add(header)
        return header not in self._unknown_headers

    def switch_off(self, command: str) -> bool:
        """End a correction that some models lack, and refuse one that stays. Gives whether it can be read back."""
        header = command.partition(" ")[0]
        for _ in range(2):  # a busy unit may lose a command
            if any(error.is_unknown_command for error in self.try_command(command)):
                return False
            answer = self.try_query(f"{header}?")
            if answer is None:
                return False
            if replies.is_word(answer, "OFF") or (not replies.is_word(answer, "ON") and self.number(answer) == 0):
                return True
        raise self.correction_on(f"{header.lstrip(':')} reads {answer!s:.20}")

    def errors(self, first: str | None = None) -> list[QueuedError]:
        """Empty the error queue. `first` is an entry that has been fetched already."""
        found: list[QueuedError] = []
        if not self.has_error_queue:
            return found
        for _ in range(_MAX_ERRORS):
            entry = first or self.query(NEXT_ERROR)[0]
            first = None
            try:
                error = replies.parse_error(entry)
            except ValueError:
                raise self.out_of_step(entry) from None
            if error.number == 0:
                break
            if self.notices and re.search(self.notices, f"{error.number},{error.text}", re.IGNORECASE):
                self.noticed.add(error.text)
            else:
                found.append(error)
        return found

    def refuse(self, errors: Sequence[QueuedError]) -> None:
        if errors:
            raise ReadingError(
                "instrument-error",
                f"{self.name} reported {_listed(errors)}. Look the error up in its manual; "
                "the traffic log shows the commands that led to it.",
            )

    def number(self, reply: str) -> float:
        try:
            return replies.parse_number(reply)
        except ValueError:
            raise self.out_of_step(reply) from None

    def register(self, reply: str) -> int:
        value = self.number(reply)
        if not (value.is_integer() and 0 <= value <= 0xFFFF):
            raise self.out_of_step(reply)
        return int(value)

    def ignored(self, setting: str, wanted: object, found: object) -> ReadingError:
        """The error for a read-back that differs, once it is sure that the read-back was not another query's reply."""
        self.confirm_in_step()
        return ReadingError(
            "setting-ignored",
            f"{self.name} did not take a setting: its {setting} is {_shown(found)}, not {_shown(wanted)}. "
            "Check that it covers this value and that nobody else is controlling it, then run again.",
        )

    def correction_on(self, evidence: str) -> ReadingError:
        self.confirm_in_step()
        return ReadingError(
            "correction-on",
            f"{self.name} keeps an offset, a correction table or a transducer on ({evidence}), which would shift "
            "every level. Switch it off on the instrument, and list the loss in the bench file's path.",
        )

    def _ask(self, parts: Sequence[str], count: int, extra_s: float) -> list[str]:
        answers: list[str] = []
        refusal = None
        with self._exchange(self.timeout_s + extra_s) as deadline:
            self._send(";".join(parts))
            while len(answers) < count and not refusal:  # some instruments give each answer a line of its own
                reply = self._receive(deadline)
                if reply.is_block:
                    raise self.out_of_step("a block of data")
                line = reply.data.decode("latin-1")
                if count > 1:
                    answers += replies.split_fields(line)
                else:
                    answers.append(line)
                # An instrument may pass over a query that it does not know, and go on to tell why.
                if parts[-1] == NEXT_ERROR and 0 < len(answers) < count:
                    with suppress(ValueError):
                        refusal = replies.parse_error(answers[-1]).number
        if refusal:
            self.refuse(self.errors(answers[-1]))
        if len(answers) != count:
            raise self.out_of_step(";".join(answers))
        return answers

    def _explain_silence(self) -> str:
        """A query that the instrument refused looks just like a time-out, except in its error queue."""
        errors: list[QueuedError] = []
        deadline = time.perf_counter() + min(self.timeout_s, _DIAGNOSIS_S)
        with suppress(OSError, ValueError):
            while self.has_error_queue and not self._stream.strip(replies.FILLER) and len(errors) < _MAX_ERRORS:
                self._send(NEXT_ERROR)
                error = replies.parse_error(self._receive(deadline).data.decode("latin-1"))
                if error.number == 0:
                    break
                errors.append(error)
        if errors:
            return f"It reported {_listed(errors)}. Look the error up in its manual."
        return super()._explain_silence()


@contextmanager
def identified_link(role: str, settings: VisaSettings, log: TrafficLog) -> Iterator[tuple[Link, Nameplate]]:
    """Connect and identify. The link stays open unless the block that makes a driver of it fails."""
    link = Link(role, settings, log)
    try:
        try:
            identity = link.identify()
        except LinkError as error:
            if not isinstance(error.__cause__, ConnectionError):
                raise
            identity = link.reconnect()
        yield link, identity
    except BaseException:
        link.close()
        raise


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return repr(value)


def _listed(errors: Sequence[QueuedError]) -> str:
    return ", ".join(list(dict.fromkeys(map(str, errors)))[:3])
