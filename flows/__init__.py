"""Prefect flows, the settings file and the command line. Internal, but for the flows in prefect.yaml."""
