"""The published models, by the names that `prognoz simulate` and `prognoz fit` know them by."""

from models.compartments.catalogue.baroyan_rvachev import BAROYAN_RVACHEV
from models.compartments.catalogue.entry import Entry
from models.compartments.catalogue.logistic import LOGISTIC, LOGISTIC_CONTACT
from models.compartments.catalogue.seir import SEIR, SEIR_ISOLATION, SEIR_U
from models.compartments.catalogue.seird import SEIIRD, SEIRD
from models.compartments.catalogue.sir import SI, SIR, SIR_IMMUNISATION, SIR_INFLOW
from models.errors import ParameterError

CATALOGUE = {
    entry.name: entry
    for entry in (
        *(LOGISTIC, LOGISTIC_CONTACT, SI, SIR, SIR_IMMUNISATION, SIR_INFLOW, BAROYAN_RVACHEV),
        *(SEIR, SEIR_ISOLATION, SEIR_U, SEIRD, SEIIRD),
    )
}


def find_model(name: str) -> Entry:
    if name.lower() not in CATALOGUE:
        raise ParameterError(f"there is no model {name!r}; the models are {', '.join(CATALOGUE)}")
    return CATALOGUE[name.lower()]
