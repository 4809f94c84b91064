"""The MQTT payloads of each maker. `decoder` chooses among them."""
