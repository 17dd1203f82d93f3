"""One object of many subsystems is factored into sites, which dense linear algebra then confirms."""

from functools import reduce

import numpy as np
import pytest
import qutip
from families import bloch, probs
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, StabilizerState, Statevector, random_clifford, random_statevector

from prodtd_ref.errors import InputError
from prodtd_ref.inputs import from_states


def floats(a):
    return np.array([complex(x / a.den, y / a.den) for x, y in zip(a.re, a.im, strict=True)]).reshape(a.size, -1)


def in_qiskit_order(sites, side):
    """The product of the sites, with each qubit back in the place that its label names."""
    qubits = [int(k) for site in sites for k in site.label.split(" ", 1)[1].split(", ")[::-1]]
    whole = reduce(np.kron, [floats(getattr(site, side)) for site in sites]).reshape([2] * 2 * len(qubits))
    order = np.argsort(qubits)[::-1]
    return whole.transpose([*order, *(order + len(qubits))]).reshape(2 ** len(qubits), -1)


def test_a_labelled_product_is_factored_exactly():
    instance = from_states(Statevector.from_label("1r0000+"), Statevector.from_label("0" * 7), copies=3, labels="a")
    assert [site.rho for site in instance.sites] == [bloch(1, 0, 0), *[probs(1, 0)] * 4, bloch(0, 1, 0), probs(0, 1)]
    assert [(site.copies, site.label) for site in instance.sites] == [(3, f"a, qubit {k}") for k in range(7)]
    assert (instance.mending, instance.reading.warnings) == (None, ())


@pytest.mark.parametrize("form", [Statevector, DensityMatrix])
def test_the_sites_are_the_finest_that_both_sides_allow(form):
    circuits = []
    for seed, pairs in enumerate([[(0, 5)], [(5, 2), (3, 6)]]):
        circuits.append(circuit := QuantumCircuit(7))
        for qubit, angles in enumerate(np.random.default_rng(seed).random((7, 3)) * 3):
            circuit.u(*angles, qubit)
        for control, target in pairs:
            circuit.cx(control, target)
    instance = from_states(*map(form, circuits))
    assert [site.label for site in instance.sites] == ["qubits 0, 2, 5", "qubit 1", "qubits 3, 6", "qubit 4"]
    for side, circuit in zip(("rho", "sigma"), circuits, strict=True):
        gap = in_qiskit_order(instance.sites, side) - DensityMatrix(circuit).data
        assert abs(np.linalg.eigvalsh(gap)).sum() / 2 <= instance.mending.total < 1e-12


def test_entanglement_too_faint_to_link_is_reported_as_a_move():
    ket = np.zeros(2**9)
    ket[[0, 3]] = 1, 1e-13
    instance = from_states(ket, np.eye(1, 2**9)[0])
    assert instance.differing() == [] and instance.mending.bearing == 1
    assert 1e-13 <= instance.mending.total < 2e-13


def test_qutip_tensors_and_plain_arrays():
    parts = [qutip.rand_dm(size, seed=size) for size in (2, 3, 4, 5)]
    sites = from_states(qutip.tensor(parts), qutip.basis([2, 3, 4, 5], [0, 1, 2, 3])).sites
    assert all(np.allclose(floats(site.rho), part.full(), atol=1e-14) for site, part in zip(sites, parts, strict=True))
    assert [site.sigma for site in sites] == [probs(*np.eye(k + 2, dtype=int)[k].tolist()) for k in range(4)]
    kets = [np.array([np.cos(k), 1j * np.sin(k)]) for k in range(12)]
    for dtype, error in ((complex, 1e-13), (np.complex64, 1e-6)):
        instance = from_states(reduce(np.kron, kets).astype(dtype), Statevector.from_label("0" * 12).data)
        assert instance.mending.total < error
        for site, ket in zip(instance.sites, kets, strict=True):
            assert np.allclose(floats(site.rho), np.outer(ket, ket.conj()), atol=error)


def test_stabilizer_states_agree_with_their_state_vectors():
    for seed in range(3):
        circuit, qubits = QuantumCircuit(8), np.random.default_rng(seed).permutation(8).tolist()
        # These gates fix |0…0⟩ but make every generator reach across the factors.
        for k in range(7):
            circuit.cx(k, k + 1)
        for group in (qubits[:4], qubits[4:7], qubits[7:]):
            circuit.compose(random_clifford(len(group), seed).to_circuit(), group, inplace=True)
        instance = from_states(StabilizerState(circuit), StabilizerState(QuantumCircuit(8)))
        assert instance.mending is None and len(instance.sites) >= 3
        assert np.allclose(in_qiskit_order(instance.sites, "rho"), DensityMatrix(circuit).data)
        assert len(from_states(Statevector(circuit), StabilizerState(circuit)).sites) == len(instance.sites)
        small = random_clifford(3, seed).to_circuit()
        assert np.allclose(
            floats(from_states(StabilizerState(small), np.eye(8) / 8).sites[0].rho), DensityMatrix(small)
        )


def test_a_stabilizer_state_of_200_qubits():
    circuit = QuantumCircuit(200)
    circuit.h(range(100))
    circuit.cx(range(100), range(100, 200))
    sites = from_states(StabilizerState(circuit), StabilizerState(QuantumCircuit(200))).sites
    assert [site.label for site in sites] == [f"qubits {k}, {k + 100}" for k in range(100)]


def test_an_entangled_state_that_is_too_large_is_named():
    ghz = QuantumCircuit(12)
    ghz.h(0)
    ghz.cx(0, range(1, 10))
    for state in (Statevector(ghz), StabilizerState(ghz), Statevector(ghz).data):
        with pytest.raises(InputError, match=r"entangled .* 10 of its 12 subsystems.*limit of"):
            from_states(state, state)
    with pytest.raises(InputError, match="entangled"):
        from_states(Statevector.from_label("0" * 9), random_statevector(2**9, 1))
