"""``--split``: a long recording in parts, each a result of its own."""
