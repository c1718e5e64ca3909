"""What is asked: a growth rule, its rates and a start, and the times and sizes to report."""

from .model import Model, Setup
from .rules import Growth

__all__ = ["Growth", "Model", "Setup"]
