"""The workspaces that MATLAB and Octave save: one module for each format, and `workspace` for their variables."""
