"""From a daily series to members and quantiles."""
