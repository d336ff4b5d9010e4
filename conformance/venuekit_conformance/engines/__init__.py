"""Testing an engine in any language, over JSON Lines."""
