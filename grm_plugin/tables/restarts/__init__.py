"""Compiled attempts of the form start, lead, finish, which solve most tables at once."""
