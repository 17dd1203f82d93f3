"""How visible is a 5 kHz detuning on a 156-qubit device, in a single shot?

Each qubit of ibm_fez is prepared in |+>, with its calibrated error, and idles for 1 µs under its own T1 and T2.
In the second state every qubit has also turned about z. The two density matrices have 2^156 rows each.
"""

import csv
import json
import math
from pathlib import Path
from typing import Any

from prodtd_ref import estimate_file

HERE = Path(__file__).resolve().parent
IDLE_US = 1.0
TURN = 0.0314  # 2π · 5 kHz · 1 µs, in radians


def site(row: dict[str, str]) -> dict[str, Any]:
    t1 = float(row["t1_us"])
    t2 = min(float(row["t2_us"]), 2 * t1)  # a fitted T2 above 2 T1 is not physical
    coherence = (1 - 2 * float(row["p10"])) * math.exp(-IDLE_US / t2)
    relaxed = 1 - math.exp(-IDLE_US / t1)

    def turned(angle: float) -> dict[str, list[float]]:
        return {"bloch": [round(x, 12) for x in (coherence * math.cos(angle), coherence * math.sin(angle), relaxed)]}

    return {"label": f"q{row['qubit']}", "rho": turned(0), "sigma": turned(TURN)}


def main() -> None:
    with open(HERE / "data" / "ibm_fez.csv", newline="") as file:
        sites = [json.dumps(site(row)) for row in csv.DictReader(file)]
    output = HERE / "output"
    output.mkdir(exist_ok=True)
    instance, certificate = output / "device_detuning.json", output / "device_detuning.cert.json"
    instance.write_text('{"sites": [\n' + ",\n".join(sites) + "\n]}\n")

    result = estimate_file(instance)
    result.save(certificate)
    print(result)
    print(f"\nThe instance is {instance}\nand its certificate is {certificate}")


if __name__ == "__main__":
    main()
