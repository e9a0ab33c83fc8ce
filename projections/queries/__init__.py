"""Questions about an index, answered as rows: levels, weights, adjustments and forecasts."""
