from support.gateway import world  # noqa: F401
