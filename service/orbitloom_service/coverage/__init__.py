"""Coverage: screen, fit arcs, refine, reduce."""
