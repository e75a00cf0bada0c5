"""What `parsets check` tries. Nothing here changes the store."""
