"""The paper and nothing else: the step, its iteration, its variants, and studies of a run.

Read `step.py` first. `update.py`, `bimatrix.py` and `tensor.py` are the same step as kernels.
"""
