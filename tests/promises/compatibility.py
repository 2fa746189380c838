"""Whether today's surface still offers all that a released one did. Both come from `surface.py`."""

# Lists under these keys hold demands on a program, so they may shrink but not grow.
_DEMANDS = ("required", "refused")


def breaks(released, today, path=()):
    """What a program written for `released` would trip over, in words.

    A dictionary may gain keys. A list may gain items, but keeps the order of those that it had.
    Anything else stays as it was.
    """
    where = " > ".join(path)
    if isinstance(released, dict) and isinstance(today, dict):
        found = []
        for key, value in released.items():
            if key in today:
                found += breaks(value, today[key], (*path, key))
            else:
                found.append(f"{where}: {key} is gone")
        return found
    if isinstance(released, list) and isinstance(today, list):
        if path[-1] in _DEMANDS:
            return [f"{where}: {item} is new" for item in today if item not in released]
        if missing := [item for item in released if item not in today]:
            return [f"{where}: {item} is gone" for item in missing]
        today = [item for item in today if item in released]
    return [] if today == released else [f"{where}: was {released}, and is now {today}"]
