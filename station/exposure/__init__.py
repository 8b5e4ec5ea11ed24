"""The exemption engine: `assess` a `Case`, with no I/O."""

from station.exposure.model import Assessment, Case, Curve, Emission, Headroom, Power, Result, Summary, Transmitter

__all__ = ["Assessment", "Case", "Curve", "Emission", "Headroom", "Power", "Result", "Summary", "Transmitter", "assess"]


def assess(case: Case) -> Assessment:
    """Every route of every rule set, the verdicts and the headroom. Raises `InputError` for an impossible case."""
    from station.exposure import engine  # a run needs the models at its start, and the engine only at its end

    return engine.assess(case)
