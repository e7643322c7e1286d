"""Relayed belief propagation over any model of independent faults and bursts."""
