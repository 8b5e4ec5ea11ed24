"""No character that XML or PDF/A forbids reaches a report, wherever the record holds it."""

import pytest

from station.record.folder import read_record
from station.report.printable import printable
from tests.report import records

SHOWN_AS = {
    "plain": "plain",
    "Société 深圳 😀\nline two": "Société 深圳 😀\nline two",
    "C:\\temp\\u0007": "C:\\temp\\u0007",
    "a\tb\r": "a b",
    "\\\x07": "\\\\x07",
    "\x08\x0c": "\\x08\\x0c",
    "\x7f": "\\x7f",
    "\x85": "\\x85",
    "a\u202eb\ufeff": "ab",
    "\udcff": "\\udcff",
    "\uffff": "\\uffff",
}


@pytest.mark.parametrize(("text", "shown"), SHOWN_AS.items(), ids=ascii)
def test_a_value_and_a_key_are_each_made_printable(tmp_path, text, shown):
    records.failed(tmp_path)
    record = read_record(tmp_path)
    assert printable(record.model_copy(update={"software": text})).software == shown
    assert printable(record.model_copy(update={"scenario": {text: 1}})).scenario == {shown: 1}
