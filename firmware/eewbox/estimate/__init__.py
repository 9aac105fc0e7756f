"""The site's own prediction, which is loaded only when the settings ask for it."""
