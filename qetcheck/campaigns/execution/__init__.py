"""Running cases: the tasks, the watched processes that do them, and the pools of those."""
