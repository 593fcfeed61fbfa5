"""Mutation testing by mechanical edits of the source: the measure of what a run would miss."""
