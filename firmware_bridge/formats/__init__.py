"""The MQTT payloads of each maker. `firmware_bridge.payloads` chooses among them."""
