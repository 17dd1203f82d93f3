"""Say what a checked certificate establishes: as text, as JSON and as a page."""
