"""pygambit. What differs between its versions is in `v16.py` and `v17.py`, and nowhere else."""
