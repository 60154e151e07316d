"""Other people's software, run as its documentation says and judged by `exactrisk.check`."""
