"""The ways in which a table is not plainly hops by channels, and what is said about them."""

from relaycore.files import headings
from relaycore.files.table import COLUMNS, ROWS, Axis, Doubt, Table


def judge(
    table: Table, axes: tuple[Axis, Axis], shape: tuple[int, int] | None, others: list[Doubt]
) -> str:
    """Raise an error for a reading that cannot be right. Return the warning, if it needs one.

    The right shape settles the doubts about the layout, but none of the ``others``.
    """
    taken = tuple(table.values.shape[axis.number] - len(axis.skipped) for axis in axes)
    took = "it reads as " + " and ".join(map(_describe, (table, table), axes, taken))
    found = []
    if shape != taken and not any(doubt.fatal for doubt in others):  # Settle those first.
        settled = {axis.number for axis in axes if 0 in axis.skipped}
        found = [doubt for doubt in table.doubts if doubt.first_of not in settled]
        found += [doubt for axis in axes for doubt in _odd_names(table, axis)]
        if shape is None and found:
            found.append(Doubt("state shape=(hops, channels), as you measured it, to be sure"))
        elif shape == taken[::-1] and table.values.ndim == 2 and not (found or table.is_long):
            found.append(Doubt(f"if the two are swapped, pass hop_axis={axes[1].number}"))
        elif shape and not found:
            found.append(Doubt("skip_hops and skip_channels leave out any that hold no gains"))
    found += others
    message = " -- ".join([took, *(doubt.message for doubt in found)])
    if shape not in (None, taken):
        raise ValueError(f"you stated shape={shape}, but {message}")
    if any(doubt.fatal for doubt in found):
        raise ValueError(message)
    return message if found else ""


def sideways(table: Table, shape: tuple[int, int] | None) -> list[Doubt]:
    """Doubt, from the headings, that each row is a hop and each column a channel."""
    rows, columns = table.names[ROWS], table.names[COLUMNS]
    if table.is_long or headings.numbered(rows, headings.HOP):
        return []
    alike = table.is_picked or _are_plain(columns)
    cure = f"not every column need be a hop, so before you set hop_axis, {table.how_to_pick()}"
    if len(columns) == 1 or (alike and any(columns)):
        cure = "pass hop_axis=1 if each column is a hop, or hop_axis=0 if each row is"
    if (
        headings.CHANNEL.fullmatch(table.corner)
        or headings.numbered(rows, headings.CHANNEL)
        or headings.numbered(columns, headings.HOP)
    ):
        return [Doubt(f"its rows seem to be channels; {cure}", fatal=True)]
    if headings.HOP.fullmatch(table.corner) or headings.numbered(columns, headings.CHANNEL):
        return []

    # Nothing says which is which. But channels tend to be many, and to be numbered.
    suspect = all(map(headings.NUMERAL.search, rows)) and not headings.is_index(rows)
    if shape is None:
        suspect = suspect or (len(rows) > len(columns) and any(map(headings.stem, columns)))
    else:  # A stated shape settles this, unless it is square.
        suspect = len(rows) == len(columns) and (suspect or not alike)
    return [Doubt(f"its rows may be channels; {cure}")] if suspect else []


def _are_plain(names: list[str]) -> bool:
    """Whether there are no names, or distinct ones of one family."""
    return not any(names) or (len(set(names)) == len(names) and headings.one_family(names))


def _odd_names(table: Table, axis: Axis) -> list[Doubt]:
    """Doubt the names that are not plain, unless the caller has picked them."""
    names = table.kept_names(axis)
    are_columns = axis.number == COLUMNS and not table.is_long
    if _are_plain(names) or (are_columns and table.is_picked):
        return []
    if len(set(names)) < len(names):
        causes = "a row of bad values were the header" if are_columns else "it held several chains"
        return [Doubt(f"the {axis.noun}s' names repeat, as if {causes}")]
    cure = f"list any that hold no gains in skip_{axis.noun}s, counting from 0"
    if are_columns:
        cure = table.how_to_pick()
    return [Doubt(f"the {axis.noun}s' names are not of one family; {cure}")]


def _describe(table: Table, axis: Axis, size: int) -> str:
    """Say what was taken for the hops, or for the channels."""
    source = f"axis {axis.number}"
    if table.values.ndim == 2:
        source = ("rows", "columns")[axis.number]
    names = [name[:30] for name in table.kept_names(axis)]
    if len(names) > 8:
        names[5:-2] = ["..."]
    if any(names):
        source += f": {', '.join(names)}"
    return f"{size} {axis.noun}{'s' * (size != 1)} ({source})"
