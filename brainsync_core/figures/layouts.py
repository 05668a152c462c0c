"""Which drawing of the head or the brain carries a cohort's nodes."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal, TypeAlias

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.figures import brain
from brainsync_core.figures.head import Head

Form: TypeAlias = Literal["sides", "circle", "glass", "tiles"]
_FORMS: dict[Form, Callable[[brain.Sets], Head]] = {
    "sides": brain.Sides.of_sets,
    "circle": brain.Ring.of_sets,
    "glass": brain.Glass.of_sets,
    "tiles": brain.Tiles.of_sets,
}


@lru_cache(maxsize=16)
def head_for(cohort: Cohort, quantity: Quantity | None = None, form: Form = "circle") -> Head:
    """With the sets that `quantity` averages over, if any. The scalp has only one form."""
    averaged = quantity is not None and bool(quantity.areas)
    sets: brain.Sets = (
        quantity.nodes(cohort) if quantity else {n: (i,) for i, n in enumerate(cohort.nodes)}
    )
    if not cohort.inverse:
        whole = Head.of_electrodes(cohort.standard)
        return whole.averaged(sets) if averaged else whole
    return _FORMS[form](sets)
