"""Desk checks from four studies of pretensioned girders, as pure functions in kips, inches and ksi.

All concern mature concrete. Nothing here sets or raises an early jacking force.
"""
