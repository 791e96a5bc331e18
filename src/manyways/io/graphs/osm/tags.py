"""What OpenStreetMap's tags mean for a driver, a cyclist and a pedestrian.

First come the speeds, access and directions of ways, and then what the rules of the road need:
local roads, tunnels, barriers, ferries and turn restrictions.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

# Kilometres an hour by road class, where a way states no limit. These are the roads for cars.
_CAR_SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 90,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
_SLOW, _BIKE_SPEED, _WALK_SPEED = 15, 15, 5
_MOTORWAYS = {"motorway", "motorway_link"}
_STREETS = _CAR_SPEEDS.keys() - _MOTORWAYS | {"track", "path"}
_PATHS = {"footway", "pedestrian", "steps", "corridor", "platform"}
_HIGHWAYS = {*_CAR_SPEEDS, *_STREETS, *_PATHS, "cycleway", "bridleway", "busway"}
OPEN = {"yes", "designated", "permissive", "destination", "official", "customers", "discouraged"}
SIDES = ("forward", "backward")
_UNSAID = {"", "unknown"}
_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_FORTH, _BACK = ("yes", "true", "1"), ("-1", "reverse")
_UNITS = {"mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(mph|knots|km/h|kmh|kph)?")
_LOCAL = {"destination", "customers", "delivery"}
# Without access tags, a car passes only these barriers, and the others pass all but theirs.
_OPEN_TO_CARS = {
    "arch", "border_control", "cattle_grid", "entrance", "gate", "height_restrictor", "lift_gate",
    "no", "sally_port", "toll_booth",
}  # fmt: skip
_WALLS = {"fence", "hedge", "wall", "yes"}
_CLOSED = {
    "walk": _WALLS,
    "bike": _WALLS | {"full-height_turnstile", "kissing_gate", "stile", "turnstile"},
}
_CAR_HEIGHT = 2.0  # in metres
_FERRY_SPEED = 5  # in km/h, as in OSRM
_NOT_FOR_CARS = {"footway", "pedestrian", "path", "cycleway"}
_CLOCK = re.compile(r"(?:([0-9]{1,3}):)?([0-9]{1,4})(?::([0-9]{1,2}))?")
_PERIOD = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,5})M)?(?:(\d{1,7})S)?)?")
_TIMES = ("day_on", "day_off", "hour_on", "hour_off", "date_on", "date_off", "time")


class Traveller(NamedTuple):
    """Where someone may go."""

    # The classes of way that are open unless a tag closes them.
    highways: set[str]
    # The tags that grant or deny access, the most specific first.
    modes: tuple[str, ...]


NETWORKS = {
    "drive": Traveller(set(_CAR_SPEEDS), ("motorcar", "motor_vehicle", "vehicle")),
    "bike": Traveller(_STREETS | {"cycleway"}, ("bicycle", "vehicle")),
    "walk": Traveller(_STREETS | _PATHS, ("foot",)),
}


def speeds(tags: Tags, network: str, delivers: bool = False) -> tuple[float, float]:
    """Kilometres an hour along the way and against it; 0 where one may not go."""
    if tags.get("highway") not in _HIGHWAYS or _is_blocked(tags, network):
        return 0, 0
    forth, back = (
        _speed(tags, network, side)
        if permitted and _has_access(tags, network, side, delivers)
        else 0
        for side, permitted in zip(SIDES, directions(tags, network), strict=True)
    )
    return (max(forth, back),) * 2 if network == "walk" else (forth, back)


def _is_blocked(tags: Tags, network: str) -> bool:
    """Whether the way is of no use, whoever has the right to it."""
    return (
        tags.get("impassable") == "yes"
        or tags.get("status") == "impassable"
        or (tags.get("smoothness") == "impassable" and network != "walk")
        or (tags.get("area") == "yes" and network == "drive")
    )


def access(tags: Tags, network: str, side: str = "") -> tuple[str, set[str]]:
    """The most specific access tag that says something of the traveller, and its values."""
    for mode in (*NETWORKS[network].modes, "access"):
        stated = tags.get(f"{mode}:{side}", tags.get(mode))
        if stated and (values := {part.strip() for part in stated.split(";")} - _UNSAID):
            return mode, values
    return "", set()


def _has_access(tags: Tags, network: str, side: str, delivers: bool) -> bool:
    highways = NETWORKS[network].highways
    usual = tags["highway"] in highways and (network == "drive" or tags.get("motorroad") != "yes")
    mode, values = access(tags, network, side)
    if values:
        # A general "yes" does not open steps to cars, or a motorway to bicycles.
        names_us = mode in ("motorcar", "motor_vehicle", "bicycle", "foot")
        opens = names_us and (network != "drive" or tags["highway"] != "steps")
        if values & OPEN:
            return usual or opens
        return usual and delivers and "delivery" in values
    return usual and (network != "drive" or tags.get("service") != "emergency_access")


def directions(tags: Tags, network: str) -> tuple[bool, bool]:
    """Whether one may go along the way, and against it."""
    if network == "walk":
        return True, True
    is_roundabout = tags.get("junction") in ("roundabout", "circular")
    implied = is_roundabout or tags.get("highway") == "motorway"
    by_mode = [tags[key] for mode in NETWORKS[network].modes if (key := f"oneway:{mode}") in tags]
    oneway = by_mode[0] if by_mode else tags.get("oneway", "yes" if implied else "no")
    if oneway == "reversible":  # Its direction depends on the hour.
        return False, False
    forth, back = oneway not in _BACK, oneway not in _FORTH
    if network == "bike" and not by_mode:
        for lane in _LANES:
            kind = tags.get(lane, tags.get("cycleway:both", tags.get("cycleway", "")))
            # A separate cycleway is a way of its own. A lane's direction refers to that of the way.
            runs = None if kind in ("no", "none", "separate") else tags.get(f"{lane}:oneway")
            both = kind.startswith("opposite") or runs in ("no", "false", "0")
            forth, back = forth or both or runs in _FORTH, back or both or runs in _BACK
    return forth, back


def _speed(tags: Tags, network: str, side: str) -> float:
    if network != "drive":
        return _BIKE_SPEED if network == "bike" else _WALK_SPEED
    stated = tags.get(f"maxspeed:{side}", tags.get("maxspeed", "")).lower()
    matches = [_SPEED.fullmatch(part.strip()) for part in stated.split(";")]
    limits = [float(match[1]) * _UNITS.get(match[2], 1) for match in matches if match]
    usual = _WALK_SPEED if stated == "walk" else _CAR_SPEEDS.get(tags["highway"], _SLOW)
    return min(filter(None, limits), default=usual)


def is_local(tags: Tags, network: str, side: str) -> bool:
    """Whether a way is not for through traffic. To a cyclist, a service road is a street."""
    if network == "drive" and tags.get("highway") == "service":
        return True
    return network != "walk" and _only_local(access(tags, network, side)[1])


def _only_local(values: set[str]) -> bool:
    return bool(values & _LOCAL) and not values & (OPEN - _LOCAL)


def is_covered(tags: Tags) -> bool:
    """Whether someone at this place on the map is above the way, or on the water."""
    return (
        tags.get("tunnel", "no") != "no"
        or tags.get("location") == "underground"
        or tags.get("route") == "ferry"
        or (tags.get("highway") == "service" and tags.get("layer", "").startswith("-"))
    )


def passage(tags: Tags, network: str) -> str:
    """Whether a node is "open" to the traveller, "closed", or open to "local" traffic only."""
    barrier = tags.get("barrier")
    # On a crossing, access tags are about those who cross.
    if barrier is None and (network != "drive" or tags.get("highway") == "crossing"):
        return "open"
    mode, values = access(tags, network)
    if tags.get("locked") == "yes" and mode in ("", "access"):
        return "closed"
    if network != "walk" and _only_local(values):
        return "local"
    if values:
        return "open" if values & OPEN else "closed"
    if network != "drive":
        return "closed" if barrier in _CLOSED[network] else "open"
    return "open" if barrier is None or _lets_cars_pass(barrier, tags) else "closed"


def _lets_cars_pass(barrier: str, tags: Tags) -> bool:
    if barrier == "kerb":
        return tags.get("kerb") in ("lowered", "flush", "no") or tags.get("highway") == "crossing"
    height = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?m?", tags.get("maxheight", ""))
    if barrier == "height_restrictor" and height:
        return float(height[1]) >= _CAR_HEIGHT
    return barrier in _OPEN_TO_CARS


def ferry_speeds(tags: Tags, network: str) -> tuple[float, float]:
    """As `speeds`, for a ferry whose duration is not known."""

    def takes_us(side: str) -> bool:
        mode, values = access(tags, network, side)
        if network == "drive" and mode in ("", "access") and tags.get("ferry") in _NOT_FOR_CARS:
            return False
        return not values or bool(values & OPEN)

    forth, back = (
        _FERRY_SPEED * (permitted and takes_us(side))
        for side, permitted in zip(SIDES, directions(tags, network), strict=True)
    )
    return (max(forth, back),) * 2 if network == "walk" else (forth, back)


def seconds(duration: str) -> float:
    """The value of mm, hh:mm, hh:mm:ss or a period such as PT1H30M; 0 for anything else."""
    if clock := _CLOCK.fullmatch(duration.strip()):
        parts = (None, *clock.groups())
    elif period := _PERIOD.fullmatch(duration.strip()):
        parts = period.groups()
    else:
        return 0
    return sum(int(n or 0) * unit for n, unit in zip(parts, (86400, 3600, 60, 1), strict=True))


class Sign(NamedTuple):
    """What a relation tells the traveller."""

    kind: str | None  # "no", "only", "unclear", or None if nothing holds at all times
    is_conditional: bool


def sign(tags: Tags, network: str) -> Sign:
    """The most specific of a relation's restrictions for the traveller."""
    modes = NETWORKS[network].modes
    keys = [*(f"restriction:{mode}" for mode in modes), "restriction"]
    exempt = {part.strip() for part in tags.get("except", "").split(";")}
    if tags.get("type") not in keys or exempt & set(modes):
        return Sign(None, False)
    value = next((tags[key].strip() for key in keys if key in tags), None)
    is_conditional = any(f"{key}:conditional" in tags for key in keys)
    if value is None:
        is_for_others = any(key.startswith("restriction:") for key in tags)
        return Sign(None if is_for_others else "unclear", is_conditional)
    if value in ("none", "give_way", "stop") or value.endswith("_on_red"):
        return Sign(None, is_conditional)
    kind = value.partition("_")[0] if value.startswith(("no_", "only_")) else "unclear"
    return Sign(kind, is_conditional or any(key in tags for key in _TIMES))
