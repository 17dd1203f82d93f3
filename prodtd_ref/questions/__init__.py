"""One module a question: ask for bounds, write the claim, and call the checker."""
