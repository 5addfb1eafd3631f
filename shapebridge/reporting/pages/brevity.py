"""A verdict is short, and is for the reader alone."""

from shapebridge.audiences import AUDIENCES
from shapebridge.messages import Prose, Voice

MOST_WORDS = 90
READER = Voice(is_for_reader=True)
_READERS = [Voice(wording=name, is_for_reader=True) for name in AUDIENCES]


def brief(*sentences: str, needed: tuple[str, ...] = ()) -> tuple[Prose, Prose]:
    """Those that fit, in any audience's words, and the others. The first and the `needed` come before all."""
    parts = Prose(*sentences).parts
    sizes = {x: max(len(voice(x).split()) for voice in _READERS) for x in parts}
    kept, room = set[str](), MOST_WORDS
    for part in dict.fromkeys([*parts[:1], *Prose(*needed).parts, *parts]):
        if not kept or sizes.get(part, room + 1) <= room:
            kept.add(part)
            room -= sizes[part]
    return Prose(*(x for x in parts if x in kept)), Prose(*(x for x in parts if x not in kept))
