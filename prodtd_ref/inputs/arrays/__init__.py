"""Arrays, lists and the objects of libraries: which of their numbers make up which site."""
