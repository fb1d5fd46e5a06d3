"""Checking a question's arguments before a method runs, and its answer afterwards."""
