"""The `.vk` script language: its words, its commands, its cases and its events."""
