"""What both languages are built from: rules, syntax trees, types, budgets and errors."""
