"""Figure 9: its judgments and its rules."""
