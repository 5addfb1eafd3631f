"""The lifelines face of the estimators. Importing a module here registers and exports its fitters."""

from shapebridge.fitters.likelihood import *
from shapebridge.fitters.odds import *
from shapebridge.fitters.residual_life import *
from shapebridge.fitters.star_shaped import *
