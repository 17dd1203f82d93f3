"""Writes the files of version 7.3 in this folder, which Octave cannot. It needs hdf5storage."""

import hdf5storage
import numpy as np

A, B = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16, np.array([[1, -1j], [1j, 1]]) / 2
rho, sigma, labels = np.dstack([A, B]), np.dstack([B, np.eye(2) / 2]), np.array(["q0", "q1"], object)
variables = {"rho": rho, "sigma": sigma, "copies": np.array([2.0, 3.0]), "labels": labels}
fields = [(name, object) for name in ("rho", "sigma", "copies", "label")]
sites = np.array([(A, B, 2.0, "q0"), (B, np.eye(2) / 2, 3.0, "q1")], fields)
for name, content in {"stack": variables, "struct": {"run": variables}, "sites": {"sites": sites}}.items():
    hdf5storage.savemat(f"{name}-v73.mat", content, store_python_metadata=False, truncate_existing=True)
