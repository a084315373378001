"""A paper's results as a test file that checks them again without epiverify."""
