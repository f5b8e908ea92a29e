"""Column headers that several readers accept."""

NAME_HEADERS = (
    *("name", "ch name", "channel name", "contact name", "electrode name"),
    *("contact", "channel", "electrode", "label"),
    *("names", "contacts", "channels", "electrodes", "labels"),
)
