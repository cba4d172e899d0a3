"""File formats of ground motions, one module each.

A module has a `NAME`, `detect(head)`, which is given the first 8 kB of text, and
`parse(text, name)`, which returns the file's records in m/s², in the file's order.
"""

from fragilis.motions.formats import csmip, esm, geonet, knet, peer, smc

AGENCY_FORMATS = (esm, knet, smc, geonet, csmip, peer)
