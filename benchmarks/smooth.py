"""What `discon init --smooth` trades, on the NREL 5 MW above rated, beside ROSCO in OpenFAST."""

from dataclasses import replace

from benchmarks.against_rosco import compared
from benchmarks.campaign import publish, run_all
from benchmarks.tuned_turbines import NREL_5MW

TUNINGS = {"default": NREL_5MW, "smooth": replace(NREL_5MW, smooth=True)}


def main() -> None:
    pairs = {}
    for mean in (14, 18, 22):  # the setting was chosen in other seeds, on the built-in turbine
        winds = [{"mean_m_s": mean, "seed": n + mean} for n in (300, 400)]
        peers = [NREL_5MW.rosco(wind=wind) for wind in winds]
        for name, turbine in TUNINGS.items():
            pairs[f"{name} at {mean} m/s"] = [turbine.ours(wind=wind) for wind in winds], peers
    run_all([one for pair in pairs.values() for side in pair for one in side])
    publish("smooth", {name: compared(*pair) for name, pair in pairs.items()})


if __name__ == "__main__":
    main()
