"""Results in; tables, plots and pages out. Its modules load on first use, as Matplotlib is slow to import."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach(__name__, ["curves", "network", "rectifier", "scenario_file", "system"])
