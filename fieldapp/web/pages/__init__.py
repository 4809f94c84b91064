"""Every module here has a `blueprint`, which the app finds and registers by itself."""
