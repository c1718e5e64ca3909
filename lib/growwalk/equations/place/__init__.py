"""The place closure: equations that know where in the start each node is."""
