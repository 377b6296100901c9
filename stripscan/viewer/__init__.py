"""The browser viewer: a loopback server over what was opened, and the page in `static`. See docs/viewer.md."""
