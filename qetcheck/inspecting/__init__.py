"""Looking inside each semantics: the steps of one side, and the terms of the other."""
