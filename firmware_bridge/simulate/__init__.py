"""Simulated devices, for tests and for training without hardware."""

from firmware_bridge.simulate.simulator import KINDS, Simulator

__all__ = ["KINDS", "Simulator"]
