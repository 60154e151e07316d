"""Error measures, the harness that runs recursions against references, diagnosis and sweeps."""
