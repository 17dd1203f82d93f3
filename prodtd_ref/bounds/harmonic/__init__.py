"""The rule `harmonic`: Err within a factor of 2 at any scale, by the inequality of Cheng and Liu."""
