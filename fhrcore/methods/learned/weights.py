"""The file of trained weights: plain arrays in an .npz, as docs/maintainers/default-method.md describes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.files import atomic
from fhrcore.methods.learned.network import Member

VERSION = 1
SHIPPED = Path(__file__).with_name("weights.npz")


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Members, the recordings that each never saw, and the scores from which something counts as found."""

    members: tuple[Member, ...]
    held_out: tuple[tuple[str, ...], ...]
    thresholds: tuple[float, ...] = ()

    def strangers_to(self, recording: str) -> list[Member]:
        """The members that may read one of the training recordings in a cross-validation."""
        return [member for member, names in zip(self.members, self.held_out, strict=True) if recording in names]


def load(path: Path = SHIPPED) -> Ensemble:
    with np.load(path, allow_pickle=False) as file:
        if file["version"] != VERSION:
            raise InputError(f"these weights are not of version {VERSION}; reinstall stripscan", path)
        held_out = tuple(tuple(names.split()) for names in file["held_out"].tolist())
        layers = {name: file[name].astype(np.float32) for name in file.files if name.endswith((".weight", ".bias"))}
        members = tuple({name: stack[index] for name, stack in layers.items()} for index in range(len(held_out)))
        return Ensemble(members, held_out, tuple(file["thresholds"].tolist()))


def save(ensemble: Ensemble, path: Path) -> None:
    members = ensemble.members
    layers = {name: np.array([member[name] for member in members], np.float16) for name in members[0]}
    held_out = [" ".join(names) for names in ensemble.held_out]
    with atomic(path) as scratch:
        np.savez(
            scratch, allow_pickle=False, version=VERSION, held_out=held_out, thresholds=ensemble.thresholds, **layers
        )
