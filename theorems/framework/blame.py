from theorems.explaining.spectrum import suspects

__all__ = ["suspects"]
