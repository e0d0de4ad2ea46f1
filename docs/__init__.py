"""The manual. Its pages are the Markdown files here, and `tools/` writes and checks them."""
