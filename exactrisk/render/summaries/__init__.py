"""What each kind of result says, as blocks that the terminal and HTML both draw."""
