from grm_adapters import *
from grm_validation import *
from ._solve import solve
from ._iterate import iterate
