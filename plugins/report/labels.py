"""The names on a matplotlib map, placed so that none covers another name or a marker."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from .geography import Points

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_MARKER_POINTS = 4.5
"""Half the width of a marker."""
_GAP_POINTS = 1.0
"""What is left free round a name, for its white edge."""
_DOTS = 40
"""So many points stand for a leg, in counting how much of it a name hides."""


class Labels(Artist):
    """Moves the names whenever the map is drawn, as only then is its size known. One that has no room is hidden.

    Parameters
    ----------
    ax
        The map.
    names
        Each name with its place. The first have the first choice.
    markers, paths
        The places that must stay free, and the legs that had better.
    """

    def __init__(self, ax: Axes, names: Sequence[tuple[str, Points]], markers: Points, paths: Sequence[Points]) -> None:
        super().__init__()
        self.ax = ax
        self.markers = markers
        self.dots = np.concatenate([np.empty((0, 2)), *map(_dots, paths)])
        halo = [withStroke(linewidth=2.5, foreground="white")]
        self.texts = [
            ax.annotate(name, tuple(place), (0, 0), textcoords="offset points", ha="center", va="center")
            for name, place in names
        ]
        for text in self.texts:
            text.set(size=7, zorder=9, path_effects=halo, parse_math=False, in_layout=False)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        point = float(np.asarray(renderer.points_to_pixels(1.0)))
        to_pixels = self.ax.transData.transform
        frame = self.ax.bbox
        dots = to_pixels(self.dots)
        taken = [_box(place, _MARKER_POINTS * point) for place in to_pixels(self.markers)]
        for text in self.texts:
            text.set_visible(True)
            place = to_pixels(text.xy)
            half = np.array(text.get_window_extent(renderer).size) / 2 + _GAP_POINTS * point
            spots = [_box(place + side * (half + (_MARKER_POINTS + _GAP_POINTS) * point), half) for side in _SIDES]
            free = [box for box in spots if frame.count_contains(box.corners()) == 4 and not box.count_overlaps(taken)]
            text.set_visible(bool(free))
            if free:
                taken.append(min(free, key=lambda box: box.count_contains(dots)))
                text.xyann = tuple((taken[-1].get_points().mean(axis=0) - place) / point)


def _box(centre: Points, half: Points | float) -> Bbox:
    return Bbox([centre - half, centre + half])


def _dots(path: Points) -> Points:
    steps = np.linspace(0, len(path) - 1, _DOTS)
    return np.column_stack([np.interp(steps, np.arange(len(path)), axis) for axis in path.T])
