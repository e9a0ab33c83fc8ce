"""The working behind the levels: adjustments, one day explained, forecasts and comparisons."""
