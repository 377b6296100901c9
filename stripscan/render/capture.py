"""From a sheet to a picture: a scanner, a photocopier or a phone."""

import cv2
import numpy as np

from fhrcore.simulate import smooth_noise
from stripscan.render.sheet import Plane
from stripscan.render.wear import blotches
from stripscan.scan import Picture

BORDER_SHARE = 0.04


def lay_on_glass(light: Plane, rng: np.random.Generator, skew_deg: float, kink_px: float = 0) -> Plane:
    """A little askew on a white or black lid, and bent by up to about `kink_px` at a few folds."""
    height, width = light.shape[:2]
    slope, border = np.tan(np.radians(skew_deg)), BORDER_SHARE * height
    size = np.array([width + abs(slope) * height, height + abs(slope) * width]) + 2 * (border + kink_px)
    x, y = np.meshgrid(*(np.arange(side, dtype=np.float32) - np.float32(side / 2) for side in size), sparse=True)
    cos, sin = np.float32(np.cos(np.arctan(slope))), np.float32(np.sin(np.arctan(slope)))
    folds = np.linspace(x[0, 0], x[0, -1], 2 + round(1.3 * width / height))
    kinks = np.interp(x[0], folds, rng.uniform(-kink_px, kink_px, len(folds))).astype(np.float32)
    lid = (float(rng.choice([0.1, 0.93, 1.0])),) * 3
    return _sample(light, cos * x + sin * y + width / 2, cos * y - sin * x + height / 2 + kinks, lid)


def photograph(light: Plane, rng: np.random.Generator) -> Plane:
    """Curled, in perspective, on a table, in uneven and coloured light."""
    height, width = light.shape[:2]
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    border = 0.14 * height
    seen = corners + border + rng.uniform(-0.6, 0.6, (4, 2)) * border
    unproject = cv2.getPerspectiveTransform(seen.astype(np.float32), corners)
    grid = np.dstack(np.meshgrid(np.arange(width + 2 * border), np.arange(height + 2 * border))).astype(np.float32)
    x, y = cv2.split(cv2.perspectiveTransform(grid, unproject))
    curl = rng.uniform(0, 0.012) * height * smooth_noise(rng, grid.shape[1], height / 3).astype(np.float32)
    y = y + curl * (1 + np.float32(rng.uniform(-0.5, 0.5) / height) * y)
    return shade(_sample(light, x, y, tuple(rng.uniform(0.1, 0.6, 3))), rng)


def shade(light: Plane, rng: np.random.Generator) -> Plane:
    """Uneven, coloured light with the edge of a shadow across it."""
    height, width = light.shape[:2]
    across = (
        np.arange(width, dtype=np.float32)
        + np.float32(rng.normal(0, 0.6)) * np.arange(height, dtype=np.float32)[:, None]
    )
    edge = np.clip((across - rng.uniform(0, width)) / (rng.uniform(0.02, 0.2) * height), 0, 1)
    lit = (1 - rng.uniform(0, 0.55) * edge) * (0.85 + 0.06 * blotches(rng, light.shape, height / 2))
    planes = zip(cv2.split(light), rng.uniform(0.75, 1, 3).astype(np.float32), strict=True)
    return np.asarray(cv2.merge([plane * lit * tint for plane, tint in planes]), np.float32)


def dark_mode(light: Plane) -> Plane:
    """Black and white exchanged, and hues kept."""
    red, green, blue = cv2.split(light)
    shift = 1 - np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
    return np.asarray(light + cv2.merge([shift] * 3), np.float32)


def stretch_unevenly(light: Plane, rng: np.random.Generator, share: float) -> tuple[Plane, Plane]:
    """Paper that slips in a feeder, so that the scale along it wanders by about `share`.

    Returns the picture, and for each of its columns the column of the sheet that it shows.
    """
    height, width = light.shape[:2]
    steps = np.exp(share * smooth_noise(rng, width, height / 2))
    source = ((np.cumsum(steps) - steps[0]) * (width - 1) / steps[1:].sum()).astype(np.float32)
    x, y = np.meshgrid(source, np.arange(height, dtype=np.float32))
    return _sample(light, x, y, (1, 1, 1)), source


def shrink(picture: Picture, factor: float, aspect: float = 1) -> Picture:
    """As in a slide or on the web: smaller by `factor`, and `aspect` times too wide."""
    return np.asarray(cv2.resize(picture, None, fx=factor * aspect, fy=factor, interpolation=cv2.INTER_AREA))


def to_grey(light: Plane) -> Plane:
    return np.asarray(cv2.cvtColor(cv2.cvtColor(light, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB), np.float32)


def expose(light: Plane, rng: np.random.Generator, blur_px: float = 0.6, noise: float = 0.008) -> Picture:
    grain = rng.standard_normal(light.shape[:2], np.float32) * np.float32(255 * noise)
    levels = np.asarray(cv2.GaussianBlur(light, (0, 0), blur_px), np.float32)
    levels *= np.float32(250)
    levels += cv2.cvtColor(grain, cv2.COLOR_GRAY2RGB)
    return np.asarray(np.clip(levels, 0, 255, out=levels), np.uint8)


def to_one_bit(picture: Picture, threshold: float) -> Picture:
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    return np.repeat(np.where(grey > threshold * np.median(grey), 255, 0).astype(np.uint8)[..., None], 3, axis=2)


def sharpen(picture: Picture, amount: float) -> Picture:
    return np.asarray(cv2.addWeighted(picture, 1 + amount, cv2.GaussianBlur(picture, (0, 0), 1.2), -amount, 0))


def compress(picture: Picture, jpeg_quality: int) -> Picture:
    _, encoded = cv2.imencode(".jpg", picture[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, jpeg_quality])
    return np.asarray(cv2.imdecode(encoded, cv2.IMREAD_COLOR_RGB), np.uint8)


def _sample(light: Plane, x: np.ndarray, y: np.ndarray, background: tuple[float, ...]) -> Plane:
    x, y = np.asarray(x, np.float32), np.asarray(y, np.float32)
    return np.asarray(cv2.remap(light, x, y, cv2.INTER_LINEAR, borderValue=background), np.float32)
