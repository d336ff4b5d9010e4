"""Opening a user's file of rows as lines of text, whatever holds them."""

import venuekit as vk


def open_lines(path: str, name: str | None = None) -> vk.TextFile:
    return vk.TextFile(path, name)
