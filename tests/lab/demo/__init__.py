"""`make demo`: an anycast service in the BGP lab, with a bad route and a route leak."""
