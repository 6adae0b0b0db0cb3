"""From fitted estimators to labelled tables and descriptions."""
