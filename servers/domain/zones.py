"""Time zones by the names that users give."""

from zoneinfo import ZoneInfo, available_timezones

from hub.errors import HubbubError, Place, SourceError, suggestion


def zone_named(name: str, place: Place | None = None) -> ZoneInfo:
    """Find a zone, or refuse its name, at `place` if that is known, with the likeliest one."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = sorted(available_timezones())
        close = next((zone for zone in zones if f"/{zone}".lower().endswith(f"/{name.lower()}")), None)
        hint = f"; did you mean {close}?" if close else suggestion(name, zones)
        cause = f"{name} is not a time zone such as Europe/Paris{hint}"
        raise (SourceError(place, cause) if place else HubbubError(cause)) from None
