"""Three variations on the paper's model. They are this project's work, not the authors'.

Each module drops one assumption: :mod:`~fogmr.beyond.phones` the cubic power law,
:mod:`~fogmr.beyond.channels` gains known in advance, and :mod:`~fogmr.beyond.blocks` a load that
can be cut anywhere. They call the core solver through its public names, and it knows nothing
of them.
"""

from fogmr.beyond import blocks, channels, phones

__all__ = ["blocks", "channels", "phones"]
