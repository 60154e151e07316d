"""The report site: the evidence of `validation`, as pages that a model validator can read."""
