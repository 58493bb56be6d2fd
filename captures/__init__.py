"""Makes the recorder importable as captures.record."""
