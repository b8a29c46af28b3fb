"""The inside of a motor: a thermal network of arc elements."""
