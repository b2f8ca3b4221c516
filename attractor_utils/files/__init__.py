"""Read a researcher's table of rates, and write networks and results back."""
