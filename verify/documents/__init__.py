"""Any format to one Document. Knows no epidemiology."""
