"""What comes from outside: picture files, recording files, and signs made elsewhere."""

from ..support.moved import forwarding

__getattr__ = forwarding(__name__)
