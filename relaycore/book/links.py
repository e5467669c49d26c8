"""Where the downloads of Chapter 15, up to release 0.4.0, look for the description of a link."""

from relaycore._released import Hop as Hop
from relaycore._released import Link as Link
