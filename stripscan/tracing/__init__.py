"""From ink and axes to samples."""
