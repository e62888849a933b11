"""`--task movement`: cuts a stream into candidate movements, and computes the features of each cut.

A segmenter is a kernel `(history, state, end)`. It looks at the bins before `end`, and stops early and
returns 1 if it finds a cut. Its state begins with the words below. Each kernel's module repeats the ones
that it uses, because viper would look an imported constant up at each use.
"""

from ...viper import const

NEXT = const(0)  # the next bin to look at
START = const(1)  # the cut's first bin
END = const(2)  # and the one after its last
MASK = const(3)  # of the history
OWN = const(4)  # four words that the segmenter keeps from one call to the next
SETTINGS = const(8)  # the segmenter's settings, from the model
