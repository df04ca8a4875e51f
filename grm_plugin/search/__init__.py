"""What every form shares: the one driver, plans, `Conditions`, general finishes, `Solution`."""
