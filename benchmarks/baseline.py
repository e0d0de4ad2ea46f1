"""The default controller in OpenFAST, in turbulence and on a wind staircase."""

from benchmarks.campaign import job, publish, run_all

NAMES = ("turbulent_8", "turbulent_12", "turbulent_18", "staircase")

if __name__ == "__main__":
    results = run_all([job(name, "openfast") for name in NAMES])
    publish("baseline", {r.name: r.statistics | {"messages": r.messages} for r in results})
