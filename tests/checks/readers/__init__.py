"""Strict readers of the formats of `faultnet net`, and a solver that shares nothing with faultnet's."""
from . import adapt, chains, pnml, pnpro, protocol

NETS = {"json": protocol.read, "pnpro": pnpro.read, "pnml": pnml.iso, "storm-pnml": pnml.storm, "pipe": pnml.pipe,
        "xmi": adapt.xmi, "surf2": adapt.surf2}
CHAINS = {"prism": chains.prism, "drn": chains.drn}
