"""A figure that a notebook shows once. This file imports pyplot, so it is imported late."""

from matplotlib import pyplot
from matplotlib.figure import Figure


class FigureShownOnce(Figure):
    """A notebook draws a cell's value, and then every open figure. So being drawn closes this."""

    def _repr_mimebundle_(self, **_: object) -> dict[str, object]:
        if "inline" in pyplot.get_backend():
            pyplot.close(self)
        # The picture itself comes from the notebook's own formatter for figures.
        return {}
