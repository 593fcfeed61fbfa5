"""Syntax from the whole grammar of figure 9, well-sorted and otherwise arbitrary.

A sketch is a form that somebody chose. These have none, so few of their claims are true or even
near the truth. They suit the laws that hold of every judgment, true or not.
"""
