"""The documentation of the parameters that figures and tables share."""

from .._adapters.options import documented

fill_doc = documented(
    {
        "%(period)s": """\
tmin, tmax : float | None
    A dynamic network is summarised over the windows centred in this period, in
    seconds. None reaches to its start or end.""",
        "%(baseline)s": """\
baseline : tuple of float | None
    A period in seconds, such as ``(None, 0)``. Each edge is then shown as its
    change from its mean over the windows that lie wholly in this period.""",
        "%(strength)s": """\
strength : Connectivity | None
    For lags or latencies, the peak correlation or amplitude that goes with them.""",
        "%(shared_contacts)s": """\
shared_contacts : "keep" | "remove"
    Whether to keep the edges between bipolar channels that share a contact, such
    as A1-A2 and A2-A3. That contact's signal couples them whatever the brain does.""",
        "%(epoch_and_band)s": """\
epoch, band : int | None
    The index of the epoch and of the band, where the result has several.""",
        "%(colors)s": """\
cmap : str | matplotlib.colors.Colormap | None
    The colour map. None chooses one that suits the measure.
vlim : tuple of float | None
    The ends of the colour scale. None takes that end from the values.
colorbar : bool
    Whether to add a colour bar.""",
        "%(ax)s": """\
ax : matplotlib.axes.Axes | None
    The axes to draw in. None makes a new figure.""",
        "%(show)s": """\
show : bool
    Whether to show the figure.""",
        "%(fig)s": """\
fig : matplotlib.figure.Figure
    The figure.""",
    }
)
