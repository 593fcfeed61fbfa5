from _qetcheck_packages import on_demand

__all__ = ["on_demand"]
