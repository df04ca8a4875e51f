"""The finishes that only tables have, one method a file."""
