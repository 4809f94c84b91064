"""The rules of version 1 that version 2 replaced. Stored pulls verify by them, so they must never change."""
