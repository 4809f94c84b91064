"""The record afterward: review and sign-off, looking back, verifying, and merging tablets."""
