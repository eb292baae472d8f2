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
    message = (
        f"{table.source}: these columns are not used: {', '.join(names)}. If one holds {known}, give it that name."
    )
    return [Notice("columns_unused", message)] if names else []
