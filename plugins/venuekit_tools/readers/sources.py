"""Opening a user's file of rows as lines of text, whatever holds them."""

import io
import re
from collections.abc import Iterator

import venuekit as vk


class RowFile(vk.TextFile):
    """Text as it is, and a workbook or a DBN file as lines of CSV."""

    def __init__(self, path: str, name: str | None = None) -> None:
        super().__init__(path, name)
        self.warnings: list[str] = []  # of what was left unread

    def decode(self, stream: io.BufferedReader) -> Iterator[str]:
        head = stream.peek(4)[:4]
        if head == b"PK\x03\x04":  # any other zip has been unpacked
            from venuekit_tools.readers import workbook

            return workbook.csv_lines(stream, self.warnings.append)
        if re.match(rb"DBN[^\t\n\r -\xff]", head):  # a version follows, and text may start DBN too
            from venuekit_tools.readers import dbn

            return iter(dbn.csv_lines(stream))
        return super().decode(stream)


def open_lines(path: str, name: str | None = None) -> RowFile:
    return RowFile(path, name)
