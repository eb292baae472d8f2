"""What histories and readings have in common."""

from collections.abc import Iterable

from erosion_cfd.case.tables import Column, Table
from erosion_cfd.problems import Notice

DATE_NAMES = ("date", "timestamp", "date time", "time", "day", "from", "start", "inspection date")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")


def unused_columns(table: Table, used: Iterable[Column | None], known: str) -> list[Notice]:
    """Name each column that counts for nothing. `known` says which do count."""
    taken = {*used, table.find("time")}
    names = [f"'{column.name[:40]}'" for column in table.columns if column not in taken and column.key not in _REMARKS]
    headed = {column.position for column in table.columns}
    stray = (at for row in table.rows for at, cell in enumerate(row.cells) if cell != "" and at not in headed)
    names += [f"column {at + 1}, which has no header" for at in sorted(set(stray))[:3]]
    message = (
        f"{table.source}: these columns are not used: {', '.join(names)}. If one holds {known}, give it that name."
    )
    return [Notice("columns_unused", message)] if names else []
