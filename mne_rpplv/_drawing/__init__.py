"""What the figures of ``viz`` and of the report share."""
