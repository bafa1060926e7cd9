"""The one place that compares objective values and decides whether a claim stands."""
