"""Where satellites are at sampled times: ground tracks, swaths and states."""
