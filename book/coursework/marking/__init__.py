"""This course's steps for nbgrader, shared by its own commands and by ``tasks.py grade``."""
