"""The sharp bounds, one a file, and the choice among them."""
