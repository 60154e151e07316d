"""Plots, through Matplotlib's Figure interface: no pyplot, and no setting is changed."""
