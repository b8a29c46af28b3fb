"""Designs are in millimetres, m³/h and °C, and the models in SI."""

MM = 1e-3
MICRON = 1e-6  # m
HOUR = 3600.0
ZERO_CELSIUS = 273.15
GRAVITY = 9.80665  # m/s²
