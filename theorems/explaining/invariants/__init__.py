"""Facts that hold whatever the rules say, each of which only a few rules can break.

None compares a rule with the paper's, so they judge a plugin's rules as they do the others.
"""
