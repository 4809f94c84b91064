"""Logger files in, temperature channels out."""

from firmware_bridge.files.reader import Channel, LoggerFile, read_logger_file

__all__ = ["Channel", "LoggerFile", "read_logger_file"]
