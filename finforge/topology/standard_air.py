"""Air at 20 °C, for which every fin is optimised."""

AIR_CONDUCTIVITY = 0.0257  # W/m/K
AIR_VISCOSITY = 1.813e-5  # Pa·s
AIR_DENSITY = 1.204  # kg/m³
AIR_CAPACITY = 1211.0  # J/m³/K
