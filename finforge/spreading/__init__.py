"""The mounting face's temperature under local sources: spreading resistance, as a sum of Fourier modes.

In the base, ∇ · (k ∇T) = 0, so each mode decays as exp(−λ h). The structure is a fin that also conducts sideways, and
the fluid warms along the flow. The series is that of Muzychka, Culham and Yovanovich 2003, J. Electron. Packag.
125, 178. docs/reference/sources.md has the rest.
"""
