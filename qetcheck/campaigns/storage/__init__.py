"""The folder of a campaign: its database, its files and its lock."""
