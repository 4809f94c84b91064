"""Logger files in, temperature channels out."""

from firmware_bridge.files.reader import Channel, LoggerFile, read_logger_file
from firmware_bridge.files.times import DATE_ORDERS
from firmware_bridge.files.values import UNITS
from firmware_bridge.files.zones import parse_zone

__all__ = ["DATE_ORDERS", "UNITS", "Channel", "LoggerFile", "parse_zone", "read_logger_file"]
