"""``python tasks.py grade``: from a download of submissions to marks and feedback."""
