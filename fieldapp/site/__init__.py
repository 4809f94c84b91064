"""What people do: set up a pour, take in readings, log a pull."""
