"""Files: one module for each format, and `reader`, which chooses among them."""
