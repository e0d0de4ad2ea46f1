// Browsers run no search worker for a page that is opened from the disk, so hide the search there.
if (location.protocol === "file:") {
  document.querySelectorAll('.md-search, [for="__search"]').forEach((part) => {
    part.style.display = "none";
  });
}
