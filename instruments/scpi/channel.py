"""Messages to and from one instrument, in which every reply is known to answer its question."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from instruments.errors import LinkError
from instruments.scpi import replies
from instruments.scpi.replies import Incomplete, Nameplate, Reply
from instruments.scpi.wire import SocketWire, Wire, open_wire
from instruments.settings import VisaSettings
from instruments.traffic import TrafficLog

GAP_S = 0.002  # after a message that gets no reply, so that the instrument does not read the next one with it
_HANDOVER_S = 0.25  # for an instrument that takes one client to notice that the last one has gone
# How long a doubtful query is given. A socket still delivers a later reply; other transports discard it.
_SOCKET_PATIENCE_S, _PATIENCE_S = 0.1, 2

_Finder = Callable[[bytearray], Reply | Incomplete]


class Channel:
    """After a LinkError it refuses further use: only a new connection is sure to hold no late reply."""

    def __init__(self, role: str, settings: VisaSettings, log: TrafficLog, wire: Wire | None = None) -> None:
        self.name = f"The {role} at {settings.resource}"
        self.timeout_s = settings.timeout_s
        self.gap_s = GAP_S
        self._role = role
        self._settings = settings
        self._log = log
        self._logs_replies = True
        self._wire = wire or open_wire(role, settings)
        self._stream = bytearray()
        self._asked = ""
        self._identity: Nameplate | None = None
        self._usable = True
        self._next_send_at = self._sent_at = 0.0

    def identify(self) -> Nameplate:
        """Ask *IDN?, passing over a greeting and anything left from an earlier connection."""
        deadline = time.perf_counter() + self.timeout_s
        heard = ""
        self._identity = None
        try:
            self._send("*IDN?")
            while self._identity is None:
                heard = self._receive(deadline).data.decode("latin-1")
                self._identity = replies.parse_identity(heard)
        except (OSError, ValueError) as error:
            cause = _cause(error)
            if isinstance(error, TimeoutError):
                cause = "no reply to *IDN?"
            if heard:
                cause += f"; it said {heard[:40]!r}"
            raise LinkError(
                "unreachable",
                f"{self.name} cannot be reached ({cause}). Check that it is switched on, that no other program is "
                "connected to it, and the address and port in the bench file.",
            ) from error
        return self._identity

    def reconnect(self) -> Nameplate:
        """Make the channel usable again, if the same instrument still answers."""
        before = self._identity
        self.close()
        time.sleep(_HANDOVER_S)
        self._wire = open_wire(self._role, self._settings)
        self._stream.clear()
        now = self.identify()
        if before is not None and now != before:
            raise self.out_of_step(f"{now.maker},{now.model},{now.serial}")
        self._usable = True
        return now

    def write(self, command: str) -> None:
        if self.gap_s > GAP_S:  # so slow a unit also loses a command that closely follows a query
            self._next_send_at = max(self._next_send_at, self._sent_at + self.gap_s)
        with self._exchange(self.timeout_s):
            self._send(command)
        self._next_send_at = time.perf_counter() + self.gap_s

    def query_data(self, query: str, extra_s: float = 0) -> Reply:
        """A trace or a reading, as a block or a line."""
        with self._exchange(self.timeout_s + extra_s) as deadline:
            self._send(query)
            return self._receive(deadline)

    def query_picture(self, query: str, extra_s: float) -> Reply | None:
        """None if the instrument does not know the query. The megabytes of a picture stay out of the log."""
        self._logs_replies = False
        try:
            return self._query_doubtful(query, self.timeout_s, extra_s, replies.find_picture)
        finally:
            self._logs_replies = True

    def confirm_in_step(self) -> None:
        reply = self.query_data("*IDN?")
        if not self._is_identity(reply):
            raise self.out_of_step(reply.data.decode("latin-1"))

    def out_of_step(self, reply: str) -> LinkError:
        self._usable = False
        return LinkError(
            "out-of-step",
            f"{self.name} sent {reply[:40]!r}, a stale or garbled reply that does not answer {self._question}. "
            "Check that no other program is using it.",
        )

    def close(self) -> None:
        self._usable = False
        self._log.flush()
        self._wire.close()

    @property
    def _question(self) -> str:
        if len(self._asked) <= 40:
            return self._asked
        return f"...{self._asked[-37:]}"

    @property
    def _patience_s(self) -> float:
        if isinstance(self._wire, SocketWire):
            return _SOCKET_PATIENCE_S
        return min(_PATIENCE_S, self.timeout_s)

    def _query_doubtful(
        self, query: str, patience_s: float, extra_s: float = 0, find: _Finder = replies.find_reply
    ) -> Reply | None:
        """An unknown query gets no reply. The answer to *IDN? then proves that none is still to come."""
        with self._exchange(patience_s + self.timeout_s + extra_s) as deadline:
            self._send(query)
            with suppress(TimeoutError):
                return self._receive(time.perf_counter() + patience_s, find)
            if self._stream.strip(replies.FILLER):
                return self._receive(deadline, find)
            self._send("*IDN?")
            late = self._receive(deadline, find)
            if self._is_identity(late):
                return None
            if not self._is_identity(self._receive(deadline)):
                raise ValueError("two replies")
            return late

    def _is_identity(self, reply: Reply) -> bool:
        return not reply.is_block and replies.parse_identity(reply.data.decode("latin-1")) == self._identity

    @contextmanager
    def _exchange(self, timeout_s: float) -> Iterator[float]:
        if not self._usable:
            raise LinkError("link-lost", f"{self.name} was cut off in an exchange. Connect to it again.")
        self._usable = False  # and stays so if Ctrl-C lands between a question and its reply
        try:
            self._keep(self._wire.pending())
            if unasked := self._stream.strip(replies.FILLER):
                raise self.out_of_step(unasked.decode("latin-1"))
            self._stream.clear()
            yield time.perf_counter() + timeout_s
        except TimeoutError as error:
            message = f"{self.name} timed out: no whole reply to {self._question} in {timeout_s:.3g} s."
            raise LinkError("timeout", f"{message} {self._explain_silence()}") from error
        except OSError as error:
            raise LinkError(
                "link-lost", f"{self.name} dropped the link ({_cause(error)}). Check its cable and its power."
            ) from error
        except ValueError as error:
            raise self.out_of_step(str(error)) from error
        self._usable = True

    def _explain_silence(self) -> str:
        return "Check its cable and screen; if it is only slow, raise timeout_s."

    def _send(self, message: str) -> None:
        if (wait_s := self._next_send_at - time.perf_counter()) > 0:
            time.sleep(wait_s)
        self._asked = message
        data = message.encode("ascii") + b"\n"
        self._log.hold(self._role, "send", data)
        self._wire.send(data, self.timeout_s)
        self._sent_at = time.perf_counter()
        self._log.flush()

    def _receive(self, deadline: float, find: _Finder = replies.find_reply) -> Reply:
        while not isinstance(found := find(self._stream), Reply):
            left_s = deadline - time.perf_counter()
            if left_s <= 0:
                raise TimeoutError
            self._keep(self._wire.receive(found.missing, left_s))
        del self._stream[: found.end]
        return found

    def _keep(self, data: bytes) -> None:
        if data and self._logs_replies:
            self._log.hold(self._role, "receive", data)
        self._stream += data


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
