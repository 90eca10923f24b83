"""`make demo`: an anycast service in the lab, with a bad route and a route leak."""
