"""The front door: `solve`, the libraries' conventions, and our solver before the judge."""
