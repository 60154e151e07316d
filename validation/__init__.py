"""The evidence for exactrisk: the papers' tables, a catalogue of cases, and studies."""
