"""What the beam needs in order to run on any circuit: blocks, events, and its long bursts."""
