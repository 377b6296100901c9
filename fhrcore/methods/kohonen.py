"""Kohonen's self-organising map, trained by his batch rule."""

import numpy as np
from scipy.cluster.vq import vq

from fhrcore.events import Indices
from fhrcore.recording import Signal

EPOCHS = 30
LAST_RADIUS = 0.3


def organise(points: Signal, side: int, seed: int = 0) -> tuple[Signal, Indices]:
    """The prototypes of a square map of `side` × `side` nodes, and the node that wins each row of `points`."""
    places = np.indices((side, side)).reshape(2, -1).T
    squared_distances = ((places[:, None] - places) ** 2).sum(axis=2)
    prototypes = np.random.default_rng(seed).choice(points, len(places))
    for radius in np.geomspace(side / 2, LAST_RADIUS, EPOCHS):
        pull = np.exp(-squared_distances / (2 * radius**2))[:, vq(points, prototypes)[0]]
        prototypes = pull @ points / pull.sum(axis=1, keepdims=True)
    return prototypes, vq(points, prototypes)[0]
