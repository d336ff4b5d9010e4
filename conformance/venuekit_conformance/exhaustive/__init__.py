"""Trying every script of up to so many commands, over a small alphabet."""
