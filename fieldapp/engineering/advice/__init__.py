"""Turns the allowed force and the plan into one instruction, with its warnings and calculation sheet."""
