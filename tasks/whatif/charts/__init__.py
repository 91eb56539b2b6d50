"""Charts for `--plot`. Colours suit colour-blind readers, and line styles differ too."""
