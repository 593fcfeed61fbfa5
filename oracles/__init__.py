"""Deciding whether two meanings agree."""
