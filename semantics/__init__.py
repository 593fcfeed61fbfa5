"""The paper, executable. Knows nothing of testing."""
