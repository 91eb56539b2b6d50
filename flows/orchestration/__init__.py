"""Everything that imports Prefect or talks to its server."""
