"""What-if runs of SEIR_U: interventions, their outcomes, and the search for the best plan."""
