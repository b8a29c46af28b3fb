"""The quick model of a problem: one-dimensional balances on the closures. `correlate` is the way in."""
