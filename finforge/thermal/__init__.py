"""How well will a design cool? `rate.evaluate` poses its problem, has a model answer it, and adds what follows."""
