"""Compartment models and their shared integrator."""
