"""Readings over MQTT: the subscriber, the built-in broker and each maker's format."""
