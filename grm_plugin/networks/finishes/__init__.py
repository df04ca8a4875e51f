"""The finishes that only networks have, one method a file."""
