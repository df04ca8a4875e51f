"""The conventions of nashpy, Gambit and OpenSpiel, and our solver before the judge."""
