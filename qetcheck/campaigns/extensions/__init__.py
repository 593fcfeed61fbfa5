"""How well a campaign has tested its plugins."""
