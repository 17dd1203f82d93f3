"""The rules that reach any accuracy on the instances that they suit: `pure`, `dense` and `schur-weyl`."""
