"""What comes back: labelled datasets that record their model, and what is derived from them."""

from .datasets import attributes, dataset

__all__ = ["attributes", "dataset"]
