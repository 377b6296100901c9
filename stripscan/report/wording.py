"""What the baseline methods are, where the name does not say. The others bear their authors' names."""

METHOD_WORDS = {
    "learned": "stripscan's own method, fitted to recordings in which experts had marked the events",
    "row-histogram": "a simple check on the baseline, which takes the level that the trace lies on most often",
}
