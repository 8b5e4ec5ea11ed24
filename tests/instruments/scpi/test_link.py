"""Faults of the link that users of pyvisa have reported, replayed on a socket."""

import importlib.util
import socket
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from instruments.scpi.data import parse_numbers
from instruments.scpi.link import Link, identified_link
from instruments.scpi.replies import Nameplate
from instruments.scpi.wire import VisaWire
from instruments.settings import VisaSettings
from instruments.traffic import TrafficLog
from tests.instruments.peers import Scpi, block, floats, listening, refusal

IDENTITY = "Agilent Technologies,N9020A,MY00000000,A.14.13"
SHORT_S = 0.15


@pytest.fixture
def connect(stack):
    def connect(resource, **settings):
        settings = VisaSettings(resource=resource, **settings)
        link, _ = stack.enter_context(identified_link("analyzer", settings, TrafficLog()))
        link.joins_commands = link.has_error_queue = True
        return stack.enter_context(closing(link))

    return connect


def test_a_late_reply_never_answers_a_later_question(connect, resource):
    release = threading.Event()
    address = resource(Scpi(IDENTITY, {"*OPC?": lambda _: release.wait(5) and "1", ":F?": "2440"}))
    link = connect(address)
    link.timeout_s = SHORT_S
    with refusal("timeout", r"no whole reply to :INIT;\*OPC\?.*raise timeout_s"):
        link.apply([":INIT"])
    release.set()
    with refusal("link-lost", "Connect to it again"):
        link.query(":F?")
    assert connect(address).query(":F?") == ["2440"]


def test_a_new_connection_recovers_from_a_trigger_that_never_comes(connect, resource):
    address = resource(Scpi(IDENTITY, {"*OPC?": [lambda connection: connection.recv(1) and None, "1"]}))
    link = connect(address)
    link.timeout_s, link.has_error_queue = SHORT_S, False
    with refusal("timeout"):
        link.apply([":INIT"])
    link.close()
    connect(address).apply([":ABOR"])


def test_a_reply_that_comes_twice_is_noticed(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":F?": b"2402\n2402\n", ":G?": "2440"})))
    link.query(":F?")
    with refusal("out-of-step", "'2402', a stale or garbled reply"):
        link.query(":G?")


def test_what_precedes_the_identity_is_passed_over(connect, resource):
    greeting = b"Welcome to the SCPI instrument\r\n1\n" + floats([-34.5]) + b"\n>>"
    link = connect(resource(Scpi([greeting + IDENTITY.encode() + b"\n", IDENTITY])))
    assert link.identify() == Nameplate("Agilent Technologies", "N9020A", "MY00000000", "A.14.13")


@pytest.mark.parametrize("end", [b"", b"\n", b"\r\n", b"\n\0"])
def test_a_block_with_line_feeds_inside_and_any_ending(connect, resource, end):
    trace = block(bytes.fromhex("C2 0A 00 00") * 3) + end
    link = connect(resource(Scpi(IDENTITY, {":T?": trace, ":F?": b"2440\r\n\0"})))
    for _ in range(2):
        assert parse_numbers(link, link.query_data(":T?"), ">f4").tolist() == [-34.5] * 3
        assert link.query(":F?") == ["2440"]


@pytest.mark.parametrize(
    "reply", [b"-13.9,-71.1\n", b"-13.9,-71.1,\n\0", b"#9000000029 -1.390000e+01, -7.110000e+01\n"]
)
def test_each_makers_text_trace(connect, resource, reply):
    link = connect(resource(Scpi(IDENTITY, {":T?": reply})))
    assert parse_numbers(link, link.query_data(":T?")).tolist() == [-13.9, -71.1]


def test_a_reply_in_small_pieces(connect, resource):
    def dribble(connection):
        data = floats(range(1001)) + b"\n"
        for start in range(0, len(data), 52):
            connection.sendall(data[start : start + 52])

    link = connect(resource(Scpi(IDENTITY, {":T?": dribble})))
    assert parse_numbers(link, link.query_data(":T?"), "<f4").tolist() == list(range(1001))


def test_a_block_shorter_than_its_header_times_out(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":T?": floats(range(1001))[:-8] + b"\n"})))
    link.timeout_s = SHORT_S
    with refusal("timeout"):
        link.query_data(":T?")


def test_commands_travel_in_one_message_without_nagles_delay(connect, resource):
    peer = Scpi(IDENTITY)
    link = connect(resource(peer))
    link.apply([":A 1", ":B 2"])
    assert link.query(":A?", ":B?") == ["1", "2"]
    assert peer.messages[1:] == [":A 1;:B 2;*OPC?", ":A?;:B?"]
    assert link._wire._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_unjoined_commands_are_spaced(connect, resource, monkeypatch):
    peer, pauses = Scpi(IDENTITY), []
    link = connect(resource(peer))
    link.joins_commands = False
    monkeypatch.setattr("instruments.scpi.channel.time", SimpleNamespace(perf_counter=lambda: 1e9, sleep=pauses.append))
    link.apply([":A 1", ":B 2"])
    assert peer.messages[1:] == [":A 1", ":B 2", "*OPC?"]
    assert len(pauses) == 2


def test_answers_on_lines_of_their_own(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":A?": b"1\n2\n", ":B?": None})))
    assert link.query(":A?", ":B?") == ["1", "2"]


def test_an_instrument_that_has_not_yet_dropped_its_last_client(connect, resource):
    peer = Scpi([lambda connection: connection.shutdown(socket.SHUT_RDWR), IDENTITY])
    assert connect(resource(peer)).identify().model == "N9020A"


def test_a_hang_up_is_no_time_out(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":T?": lambda connection: connection.shutdown(socket.SHUT_RDWR)})))
    with refusal("link-lost", "dropped the link.*Check its cable"):
        link.query_data(":T?")


def test_an_unknown_query_reports_the_error_queue(connect, resource):
    peer = Scpi(IDENTITY)
    link = connect(resource(peer))
    link.timeout_s = SHORT_S
    peer.errors.append('-420,"Query UNTERMINATED"')
    with refusal("timeout", "-420 'Query UNTERMINATED', -113 'Undefined header'"):
        link.query(":NOPE?")


def test_an_unknown_query_among_others_is_reported_at_once(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":A?": "1"})))
    with refusal("instrument-error", "-113 'Undefined header'"):
        link.query_checked(":A?", ":NOPE?")


def test_a_queue_that_never_empties_is_read_a_bounded_number_of_times(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":SYST:ERR?": '-350,"Queue overflow"', ":A?": "1"})))
    with refusal("instrument-error", "reported -350 'Queue overflow'. Look"):
        link.query_checked(":A?")


def test_an_optional_command_is_tried_once(connect, resource):
    peer = Scpi(IDENTITY, unknown=[":NEW"])
    link = connect(resource(peer))
    assert [link.accepts(command) for command in (":NEW 1", ":NEW 2", ":OLD 3")] == [False, False, True]
    assert peer.commands == [":NEW 1", ":OLD 3"]


def test_a_closed_port(connect):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with refusal("unreachable", "cannot be reached.*switched on"):
            connect(f"TCPIP::127.0.0.1::{reserved.getsockname()[1]}::SOCKET", timeout_s=SHORT_S)


@pytest.mark.parametrize("address", ["TCPIP::127.0.0.1::{}::SOCKET", "TCPIP::127.0.0.1::hislip0,{}::INSTR"])
def test_a_peer_that_accepts_and_stays_silent(connect, address):
    with listening(lambda connection: connection.makefile("rb").read()) as port, refusal("unreachable", "no (rep|ans)"):
        connect(address.format(port), timeout_s=0.05)


@pytest.mark.parametrize("address", ["TCPIP0::localhost::{}::SOCKET", "tcpip::127.0.0.1::{}::socket"])
@pytest.mark.parametrize("library", ["@py", ""])
def test_each_spelling_of_a_socket(connect, address, library):
    if not library:  # whichever library pyvisa finds, and that one takes only capitals
        address = address.replace("socket", "SOCKET")
    with listening(Scpi(IDENTITY).serve) as port, closing(connect(address.format(port), visa_library=library)) as link:
        assert link.identify().model == "N9020A"


def test_a_port_that_cannot_exist(connect):
    with refusal("unreachable", "port must be 0-65535"):
        connect("TCPIP::127.0.0.1::70000::SOCKET")


def test_a_mistyped_address(connect):
    with refusal("bad-resource", "not a VISA address"):
        connect("my analyzer")


def test_a_missing_visa_library(connect):
    with refusal("visa-library", "'@absent' cannot be loaded"):
        connect("TCPIP::127.0.0.1::5025::SOCKET", visa_library="@absent")


@pytest.mark.parametrize(
    ("address", "modules", "advice"),
    [
        ("USB0::0x0957::0x2B18::MY00000000::INSTR", ["usb"], "pip install pyusb"),
        ("GPIB0::18::INSTR", ["gpib", "gpib_ctypes"], "pip install gpib-ctypes"),
    ],
)
def test_usb_and_gpib_name_their_extra_package(connect, address, modules, advice):
    if any(map(importlib.util.find_spec, modules)):
        pytest.skip("the package is installed, so a real bus would be opened")
    with refusal("unreachable", advice):
        connect(address)


class Messages:
    """A VISA resource that hands over one prepared piece for each read."""

    def __init__(self, pieces):
        self.pieces, self.reads = pieces, []

    def write_raw(self, data):
        pass

    def read_raw(self, size):
        return self.read_bytes(None)

    def read_bytes(self, count):
        self.reads.append((count, getattr(self, "read_termination", None)))
        return self.pieces.pop(0)


def link_to(messages, is_stream):
    return Link("analyzer", VisaSettings(resource="USB"), TrafficLog(), VisaWire(messages, is_stream))


def test_a_usb_reply_whose_every_piece_is_marked_as_the_end():
    link = link_to(Messages([b"2.44", b"0E+09\n", b"#18\0\0", b"\x0a\xc2\0\0\x0a\xc2\n"]), is_stream=False)
    assert link.query(":F?") == ["2.440E+09"]
    assert parse_numbers(link, link.query_data(":T?"), "<f4").tolist() == [-34.5, -34.5]


def test_a_vendor_librarys_socket_reads_a_block_by_count_with_the_terminator_off():
    messages = Messages([b"#", b"4", b"4004", bytes(4004), b"\n", b"+", b"1\n"])
    link = link_to(messages, is_stream=True)
    assert len(link.query_data(":T?").data) == 4004
    assert link.query("*OPC?") == ["+1"]
    assert messages.reads[3] == (4004, None)
    assert messages.reads[-1] == (None, "\n")


def test_a_late_reply_to_a_doubtful_query_still_counts(connect, resource):
    link = connect(resource(Scpi(IDENTITY, {":F?": lambda _: threading.Event().wait(0.2) or "2440", ":G?": "1"})))
    assert (link.try_query(":F?"), link.try_query(":H?"), link.query_checked(":G?")) == ("2440", None, ["1"])
