"""What-if work: scenario files, and the tables and charts of simulate, fit, scenario and optimize."""
