"""The CAD back end: a blueprint to a smooth solid. Only this package touches OpenCascade.

OpenCascade can hang or take the interpreter down with it, so `runner` has the rest run in a process of its own.
"""

TIMEOUT = 600.0
"""Seconds that any one stage may take."""
