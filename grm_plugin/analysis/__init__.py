"""Questions about a game that go beyond one Nash equilibrium."""
