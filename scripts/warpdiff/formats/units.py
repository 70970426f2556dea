"""Units of time, as files name them."""

from warpdiff.errors import InputError

_SECONDS = {
    1e-6: ("uo:0000029", "microsecond", "us"),
    1e-3: ("uo:0000028", "millisecond", "ms", "msec"),
    1.0: ("uo:0000010", "ms:1000039", "second", "s", "sec"),
    60.0: ("uo:0000031", "ms:1000038", "minute", "min"),
    3600.0: ("uo:0000032", "hour", "h"),
}
_BY_NAME = {name: seconds for seconds, names in _SECONDS.items() for name in names}


def seconds_per(*names: str | None) -> float:
    """The seconds in a unit, given by the first known of its accessions or names."""
    given = [name.strip().casefold() for name in names if name]
    for name in given:
        for form in (name, name.removesuffix("s")):
            if form in _BY_NAME:
                return _BY_NAME[form]
    if given:
        raise InputError(f'the time unit "{given[-1]}" is not known')
    raise InputError("a time has no unit, and seconds cannot be told from minutes")
