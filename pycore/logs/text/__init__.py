"""What the readers of text tables share: lines, layout, cells and numbers."""
