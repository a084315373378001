"""What follows a finding: its root cause, the edit that mends a formula, the amendment that mends a theorem."""
