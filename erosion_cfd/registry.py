"""Tables of named models, which the case model reads without importing the packages that fill them."""

import importlib
from collections.abc import Iterator, Mapping
from typing import TypeVar

Entry = TypeVar("Entry")


class Registry(Mapping[str, Entry]):
    """The models of one sort, by the name that a case file gives. `home` is the module that declares ours."""

    def __init__(self, home: str) -> None:
        self._home, self._loaded = home, False
        self._entries: dict[str, Entry] = {}

    def declare(self, name: str, entry: Entry) -> None:
        """Add a model. From then on a case may name it."""
        importlib.import_module(self._home)  # ours come first, whatever was imported first
        if name != name.strip().lower():
            raise ValueError(f"'{name}' must be in lower case, as the names in a case file are read")
        if name in self._entries:
            raise ValueError(f"'{name}' is declared twice")
        self._entries[name] = entry

    def _declared(self) -> dict[str, Entry]:
        if not self._loaded:
            importlib.import_module(self._home)
            self._loaded = True
        return self._entries

    def __getitem__(self, name: str) -> Entry:
        return self._declared()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._declared())

    def __len__(self) -> int:
        return len(self._declared())
