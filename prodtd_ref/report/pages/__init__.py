"""The HTML pages and their parts: pictures, the ranking of sites, and the description of a measurement."""
