"""The gateway: feeds in, boxes out. `service` joins the parts, and `hub` is the way of a report."""
