"""Immutable run folders and the `latest` link."""
