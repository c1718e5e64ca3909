"""The drawings of one chapter each. Notebooks downloaded from a released book call them."""
