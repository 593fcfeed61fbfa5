"""Graphs, trees and rules, for the terminal, a page, a notebook or a paper."""
