"""The steps of a proof: enclosures, the product graph, certificates and their obligations."""
