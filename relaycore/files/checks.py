"""The ways in which a table is not plainly hops by channels, and what is said about them."""

from collections import Counter
from itertools import product

import numpy as np

from relaycore.files import headings
from relaycore.files.table import COLUMNS, LOG, ROWS, Axis, Diagnostic, Table, kept, quote


def report(
    table: Table, axes: tuple[Axis, Axis], shape: tuple[int, int] | None, others: list[Diagnostic]
) -> str:
    """Raise an error for a reading that cannot be right. Return the warning, if it needs one.

    The right shape settles the layout, but none of the ``others``. A warning says what was read,
    and gives two causes at most.
    """
    taken = tuple(table.values.shape[axis.number] - len(axis.skipped) for axis in axes)
    layout = [] if shape == taken else _check_layout(table, axes)
    fatal = any(each.fatal for each in layout + others)
    if table.log_column and shape != taken:  # No keyword can mend a log, so none is suggested.
        fatal = fatal or any(table.log_column in table.kept_names(axis) for axis in axes)
        layout, others = [Diagnostic(f"its column {quote(table.log_column)} repeats, {LOG}")], []
    if any(each.fatal for each in others):  # Settle those first.
        layout = []
    elif shape not in (None, taken) and not layout:
        cure = "skip_hops and skip_channels leave out any that hold no gains"
        if shape == taken[::-1] and table.values.ndim == 2 and not table.is_long:
            cure = f"if the two are swapped, pass hop_axis={axes[1].number}"
        layout = [Diagnostic(cure)]

    causes = [each.message for each in layout[:1] + others + layout[1:]]
    confirm = "; if so, state shape=" if layout and not (shape or table.log_column) else ""
    if fatal or shape not in (None, taken):
        stated = "" if shape in (None, taken) else f"you stated shape={shape}, but "
        took = " and ".join(map(_describe, (table, table), axes, taken))
        raise ValueError("\n".join([f"{stated}it reads as {took}{confirm}", *causes]))
    if not causes:
        return ""
    took = " and ".join(map(_count, axes, taken))
    return "\n".join([f"it reads as {took}{confirm}", *causes[:2]])


def check_orientation(table: Table, shape: tuple[int, int] | None) -> list[Diagnostic]:
    """Check, by the headings, that each row is a hop and each column a channel."""
    rows, columns = table.names[ROWS], table.names[COLUMNS]
    if table.is_long or headings.numbered(rows, headings.HOP):
        return []
    alike = table.is_picked or _are_plain(columns)
    cure = f"before you set hop_axis, {table.how_to_pick()}"
    if len(columns) == 1 or (alike and any(columns)):
        cure = "pass hop_axis=1 if each column is a hop, or hop_axis=0 if each row is"
    # "ch 36" and "hop 1 SNR" are beyond doubt. "AP1 ch 36" and "node A ch1" are not.
    bare = headings.one_family(rows) and headings.CHANNEL.fullmatch(headings.stem(rows[0]))
    hop_columns = headings.numbered(columns, headings.HOP)
    if (
        headings.CHANNEL.fullmatch(table.corner)
        or (bare and headings.numbered(rows, headings.CHANNEL))
        or (hop_columns and any(map(headings.ONE_HOP.search, columns)))
    ):
        return [Diagnostic(f"its rows seem to be channels; {cure}", fatal=True)]
    if headings.HOP.fullmatch(table.corner) or headings.numbered(columns, headings.CHANNEL):
        return []

    # Nothing says which is which. But channels tend to be many, and to be numbered.
    suspect = all(map(headings.NUMERAL.search, rows)) and not headings.is_index(rows)
    suspect = suspect or hop_columns
    if shape is None:
        suspect = suspect or (len(rows) > len(columns) and any(map(headings.stem, columns)))
    else:  # A stated shape settles this, unless it is square.
        suspect = len(rows) == len(columns) and (suspect or not alike)
    return [Diagnostic(f"its rows may be channels; {cure}")] if suspect else []


def _check_layout(table: Table, axes: tuple[Axis, Axis]) -> list[Diagnostic]:
    """Return what the right shape would settle, less what the caller has left out."""
    skipped = {(axis.number, index) for axis in axes for index in axis.listed}
    found = [each for each in table.diagnostics if each.about not in skipped]
    odd_names = [Diagnostic(text) for axis in axes if (text := _check_names(table, axis))]
    return (_check_summaries(table, axes) if odd_names else []) + found + odd_names


def _check_summaries(table: Table, axes: tuple[Axis, Axis]) -> list[Diagnostic]:
    """Find a first or last hop or channel that is the sum or the mean of the others."""
    values = kept(table.values, axes)
    for axis, end, summary in product(axes, (-1, 0), (np.sum, np.mean)):
        lines, names = np.moveaxis(values, axis.number, 0), table.kept_names(axis)
        if len(lines) > 2 and not _are_plain(names) and np.isfinite(lines).all():
            error = abs(summary(np.delete(lines, end, 0), 0) - lines[end]).max()
            if error < 0.02 * np.ptp(abs(lines)):  # That allows for rounding.
                index = np.delete(range(len(table.names[axis.number])), axis.skipped)[end]
                cause = f"{quote(names[end])} is the {summary.__name__} of the others"
                return [Diagnostic(f"{cause}; to leave it out, list {index} in skip_{axis.noun}s")]
    return []


def _are_plain(names: list[str]) -> bool:
    """Whether there are no names, or distinct ones of one family."""
    return not any(names) or (len(set(names)) == len(names) and headings.one_family(names))


def _check_names(table: Table, axis: Axis) -> str:
    """Say what is odd about the hops' or the channels' names, unless the caller picked them."""
    names = table.kept_names(axis)
    are_columns = axis.number == COLUMNS and not table.is_long
    if are_columns and table.is_picked:
        return ""
    if _are_plain(names):
        in_order = axis.noun != "hop" or table.hop_order(axis) or not headings.by_number(names)
        return "" if in_order else "the hops' numbers are out of order; the file's order was kept"
    if len(set(names)) < len(names):
        cause = "a row of bad values were the header" if are_columns else "it held several chains"
        return f"the {axis.noun}s' names repeat, as if {cause}"
    family_size = Counter(map(headings.stem, names))
    odd = min(names, key=lambda name: family_size[headings.stem(name)])
    cure = table.how_to_pick() if are_columns else f"if it holds no gains, use skip_{axis.noun}s"
    return f"{quote(odd)} is unlike other {axis.noun}s' names; {cure}"


def _count(axis: Axis, size: int) -> str:
    return f"{size} {axis.noun}{'s' * (size != 1)}"


def _describe(table: Table, axis: Axis, size: int) -> str:
    """Say what was taken for the hops, or for the channels."""
    source = ("rows", "columns")[axis.number] if table.values.ndim == 2 else f"axis {axis.number}"
    names = [name[:30] for name in table.kept_names(axis)]
    if any(names):
        source += f": {', '.join(names if len(names) <= 8 else [*names[:5], '...', *names[-2:]])}"
    return f"{_count(axis, size)} ({source})"
