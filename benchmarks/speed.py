"""Measure the figures of docs/benchmarks.md, and print them as its tables. Run it on an idle machine."""

import argparse
import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

import instances
from timing import Bench, Run, timed, timed_command

PLOT = Path(__file__).resolve().parents[1] / "docs" / "time-against-sites.png"
VERIFIED = Path(__file__).resolve().parents[1] / "proofs" / "prodtd-verified"
RELEASED = "c3746b4"
# How often each side of a ratio runs. More even out a shared machine's changes of speed.
TURNS = 5


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def race(work: str, ours: Run, against: str, theirs: Run, target: int) -> None:
    ratio = theirs.seconds / ours.seconds
    verdict = f"{ratio:.1f} times faster", f"{target}{'' if ratio >= target else ', missed'}"
    row(work, f"{ours.seconds:.2f} s", f"{ours.width:.5g}", against, f"{theirs.seconds:.1f} s", *verdict)


def peers(bench: Bench, args: argparse.Namespace) -> None:
    header("work", "time", "upper/lower", "against", "its time", "ratio", "target")
    sites = json.loads(args.qubits.read_text())["sites"] if args.qubits else instances.near_pure(1000)
    baseline = timed(args.baseline, bench.saved(sites)) if args.baseline else bench.peer("cvxpy", sites)
    name = f"{len(sites):,} nearly pure qubits"
    race(f"{name}, `--method paper`", bench.estimate(sites, "--method", "paper"), "Algorithm 1 in CVXPY", baseline, 15)
    race("the same, default method", bench.estimate(sites), "the same", baseline, 5)
    race("`prodtd-check` on that certificate", bench.check(), "the same", baseline, 10)

    # dp-accounting's width is proportional to its step, so a cheap run tells which step reaches 1.001.
    sites, step = instances.readout_drift(), 1e-4
    while True:
        theirs = bench.peer("dp", sites, str(step))
        low, high = map(float, theirs.output.split())
        if high / low <= 1.001:
            break
        step *= 0.00098 / (high / low - 1)
    race("readout drift on 156 qubits", bench.estimate(sites), f"dp-accounting at {high / low:.5f}", theirs, 5)

    sites = instances.device_detuning()[:12]
    race(
        "12 qubits of the detuned device", bench.estimate(sites), "QuTiP's `tracedist`", bench.peer("qutip", sites), 30
    )


def figures(run: Run) -> tuple[str, ...]:
    return (
        f"{run.seconds:.2f} s",
        f"{run.certificate_bytes / 1e6:.2f} MB",
        f"{run.megabytes:.0f} MB",
        f"{run.width:.4f}",
    )


def sizes(bench: Bench, cases: dict[str, tuple[instances.Sites, list[str]]]) -> None:
    header("work", "time", "certificate", "peak memory", "upper/lower")
    for name, (sites, options) in cases.items():
        row(name, *figures(bench.estimate(sites, *options)))


def released(bench: Bench, _: argparse.Namespace) -> None:
    source, qubits = bench.checkout(RELEASED), instances.near_pure(20_000)
    header("work", "version", "mean time", "fastest", "certificate", "peak memory", "upper/lower")

    def in_turns(*commands: Callable[[], Run]) -> list[list[Run]]:
        """The commands take turns, so that a slow spell of the machine does not fall on one of them alone."""
        rounds = [[command() for command in commands] for _ in range(TURNS)]
        return [sorted(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]

    def costs(runs: list[Run]) -> tuple[float, ...]:
        return fmean(run.seconds for run in runs), runs[0].seconds, runs[0].certificate_bytes, runs[0].megabytes

    def show(name: str, version: str, runs: list[Run]) -> None:
        row(name, version, f"{costs(runs)[0]:.2f} s", *figures(runs[0]))

    def gains(old: list[Run], new: list[Run]) -> list[str]:
        return [f"**{before / after:.2f}**" for before, after in zip(costs(old), costs(new), strict=True)]

    def compare(name: str, old: list[Run], new: list[Run]) -> None:
        show(name, RELEASED, old)
        show("", "this", new)
        row("", "gain", *gains(old, new), "")

    run = partial(bench.estimate, qubits, "--jobs")
    old, shared, alone = in_turns(partial(run, "2", source=source), partial(run, "2"), partial(run, "1"))
    compare("20,000 nearly pure qubits, `--jobs 2`", old, shared)
    show("the same, `--jobs 1`", "this", alone)
    row("", "gain of the second core", *gains(alone, shared)[:2], "", "", "")
    run = partial(bench.estimate, instances.qudits(6, 32, 10))
    compare("6 generic sites of dimension 32", *in_turns(partial(run, source=source), run))


def scaling(bench: Bench, _: argparse.Namespace) -> None:
    cases: dict[str, tuple[instances.Sites, list[str]]] = {
        "1,000 distinct qubits": (instances.near_pure(1000), []),
        "10³ copies, turned by 0.0158": (instances.copies(10**3, 0.0158), []),
        "10⁹ copies of the same pair": (instances.copies(10**9, 0.0158), []),
        "10⁹ copies, turned 1,000 times less": (instances.copies(10**9, 0.0000158), []),
        "10³ coins with a bias of 0.005": (instances.coins(10**3, "5e-3"), []),
        "10⁹ coins with 1,000 times less": (instances.coins(10**9, "5e-6"), []),
    }
    sizes(bench, cases)


def growth(bench: Bench, _: argparse.Namespace) -> None:
    sizes(bench, {f"10 sites of dimension {m}": (instances.qudits(10, m, 10), []) for m in (2, 4, 8, 16, 32)})
    sizes(bench, {f"40 qutrits, {d:,} digits": (instances.qudits(40, 3, d), []) for d in (10, 100, 300, 1000)})


def structured(bench: Bench, _: argparse.Namespace) -> None:
    cases: dict[str, tuple[instances.Sites, list[str]]] = {
        "4 distributions of 256 outcomes": (instances.dice(4, 256), []),
        "1 of 5,000 outcomes": (instances.dice(1, 5000), []),
        "1,000 copies of such a one": (instances.dice(1, 5000, 1000), []),
        "3 copies of 131,072 outcomes": (instances.dice(1, 2**17, 3), []),
        "10 pure pairs of dimension 256": (instances.low_rank(10, 256, 1), []),
        "1,000 pure pairs of dimension 256": (instances.low_rank(1000, 256, 1), []),
        "4 pairs of rank 2 and dimension 256": (instances.low_rank(4, 256, 2), []),
        "2 pairs of rank 8 and dimension 256": (instances.low_rank(2, 256, 8), []),
    }
    sizes(bench, cases)


def million(bench: Bench, _: argparse.Namespace) -> None:
    sizes(bench, {"10⁶ distinct qubits, `--jobs 2`": (instances.near_pure(10**6), ["--jobs", "2"])})


def checkers(bench: Bench, args: argparse.Namespace) -> None:
    if not VERIFIED.exists():
        raise SystemExit(f"{VERIFIED} is not built: run `make -C proofs checker`")
    header("certificate", "rules beside `paper`", "size", "`prodtd-check`", "`prodtd-verified`", "ratio")

    def compare(name: str, path: Path) -> None:
        rules = {step["rule"] for step in json.loads(path.read_bytes())["steps"]} - {"paper"}
        python, coq = timed("-m", "prodtd_check", path).cpu_seconds, timed_command(VERIFIED, path).cpu_seconds
        times = f"{python:.2f} s", f"{coq:.2f} s", f"{coq / python:.1f}{', over 2' if coq > 2 * python else ''}"
        row(name, ", ".join(f"`{rule}`" for rule in sorted(rules)), f"{path.stat().st_size / 1e6:.2f} MB", *times)

    for path in args.certificates:
        compare(path.name, path)
    if args.certificates:
        return
    cases = {
        "the detuned device": instances.device_detuning(),
        "7 of its qubits": instances.device_detuning()[:7],
        "readout drift on 156 qubits": instances.readout_drift(),
        "1,000 distinct qubits": instances.near_pure(1000),
        "100 copies, turned by 0.05": instances.copies(100, 0.05),
        "10⁹ copies, turned by 0.0158": instances.copies(10**9, 0.0158),
        "40 qutrits": instances.qudits(40, 3, 10),
    }
    for name, sites in cases.items():
        bench.estimate(sites)
        compare(name, bench.certificate)


def plot(bench: Bench, _: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    counts = (8, 12, 30, 100, 300, 1000, 3000, 10_000)
    curves: dict[str, tuple[tuple[int, ...], Callable[[instances.Sites], Run]]] = {
        "prodtd, certified sharp interval": (counts, bench.estimate),
        "prodtd --method paper, certified": (counts, lambda sites: bench.estimate(sites, "--method", "paper")),
        "Algorithm 1 in CVXPY, uncertified": (counts[:6], lambda sites: bench.peer("cvxpy", sites)),
        "QuTiP tracedist, uncertified": ((8, 9, 10, 11, 12), lambda sites: bench.peer("qutip", sites)),
    }
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.subplots()
    for (label, (points, measure)), marker in zip(curves.items(), "os^D", strict=True):
        axes.loglog(points, [measure(instances.near_pure(n)).seconds for n in points], marker=marker, label=label)
    axes.set(xlabel="distinct nearly pure qubits", ylabel="seconds for the whole command")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(PLOT, dpi=110)
    print(f"\nwrote {PLOT}")


def main() -> None:
    parts = {part.__name__: part for part in (peers, released, scaling, growth, structured, checkers, plot, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; the first two by default")
    parser.add_argument("--qubits", type=Path, help="another instance of Bloch vectors for the first three rows")
    parser.add_argument("--baseline", type=Path, help="another script to race on it, run as SCRIPT INSTANCE")
    parser.add_argument("--certificates", type=Path, nargs="+", default=[], help="others to time both checkers on")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.parts or ("peers", "scaling"):
            parts[name](Bench(Path(scratch)), args)


if __name__ == "__main__":
    main()
