"""Making a case smaller while it stays well-typed."""
