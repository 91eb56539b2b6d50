"""From a snapshot to a published run."""
