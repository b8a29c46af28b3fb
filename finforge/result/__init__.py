"""What every model answers: a `Rating` of small parts, and how its figures are read and compared."""
