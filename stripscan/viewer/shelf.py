"""The folder of studies that the start page lists and adds to."""

import hashlib
import os
import threading
from itertools import count
from pathlib import Path

from fhrcore.errors import OutputError
from stripscan.viewer.library import of_study
from stripscan.viewer.study import Study, is_study
from stripscan.viewer.uploads import portable
from stripscan.viewer.workspace import Workspace

# Not in Documents, which many computers copy to a cloud.
DEFAULT_FOLDER = Path("~", "stripscan-studies")


class Shelf:
    """A study is asked for by a key, so that no request can name a folder. Nothing is written until one is made."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = (folder or DEFAULT_FOLDER).expanduser().resolve()
        self._opened: dict[str, Workspace] = {}
        self._lock = threading.Lock()

    def studies(self) -> dict[str, Study]:
        folders = (folder for folder in self.folder.glob("*") if not folder.is_symlink() and is_study(folder))
        return {_key(folder): Study.at(folder) for folder in folders}

    def create(self, name: str, guideline: str | None) -> str:
        """Make a study, under a numbered name if this one is taken, and give its key."""
        name = portable(name)
        with self._lock:
            folders = (self.folder / (name if number == 1 else f"{name} ({number})") for number in count(1))
            folder = next(folder for folder in folders if not os.path.lexists(folder))
            Study.at(folder).set_guideline(guideline)
            try:
                (folder / "scans").mkdir()
            except OSError as error:
                raise OutputError(f"cannot be written ({error.strerror}); check the disk", folder) from error
        return _key(folder)

    def workspace(self, key: str) -> Workspace | None:
        with self._lock:
            if key not in self._opened and (study := self.studies().get(key)):
                self._opened[key] = Workspace(of_study(study))
            return self._opened.get(key)

    def close(self) -> None:
        for workspace in self._opened.values():
            workspace.close()


def _key(folder: Path) -> str:
    return hashlib.sha256(os.fsencode(folder.name)).hexdigest()[:16]
