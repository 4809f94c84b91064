"""Keeping every copy of a job's record the same, over MQTT. docs/sharing.md describes it."""
