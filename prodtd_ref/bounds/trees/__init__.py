"""What the tree rules share: the shape of a tree, the pooling of outcomes, and the search for leaves."""
