"""Published correlations: plain functions of dimensionless numbers, each with its source, fluid and range."""
