"""All benchmarks: python -m tests.benchmarks. Or name some, as in: python -m tests.benchmarks speed chamber"""

import sys
from importlib import import_module

NAMES = ("speed", "scaling", "chamber", "grids", "sampling", "soak", "fuzz")

for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    import_module(f"tests.benchmarks.{name}").main()
