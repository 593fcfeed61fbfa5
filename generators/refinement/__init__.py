"""Judgments of section 5: true and tight ones, and near misses that differ from them by a slip."""
