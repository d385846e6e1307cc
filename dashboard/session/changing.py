"""Taking an import or an edit into its city, once the visitor has agreed to what it loses."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from core.common.errors import InputError
from core.operations.mornings import is_sample
from core.scenario.rates import FOLLOWERS, RATES
from core.scenario.scenario import Scenario
from core.service import Proposal
from dashboard.session.state import BrowserState, StoredCity
from dashboard.session.workspace import Workspace


def propose_import(state: BrowserState, scenario: Scenario, origin: str) -> Proposal:
    """A forecast day's files are for their date, and all others for the chosen one."""
    shown = state.workspace and state.workspace.copy.stored.facts.date
    date = scenario.date if scenario.date and scenario.date != shown else state.date
    return state.service.tables.propose_import(
        scenario, date, origin=origin, unstored=lambda name: state.unstored(name, date)
    )


def city_to_add_to(state: BrowserState, name: str) -> tuple[Scenario | None, bool]:
    """The city of that name, or else the chosen one; and whether adding is what is usually meant.

    It is not where the name is a new one, or the city a sample.
    """
    known = state.city_day(name, state.date) if name else None
    is_named = known is not None
    if known is None and state.workspace:
        copy = state.workspace.copy
        known = state.city_day(copy.stored.city.name, state.date) or copy.stored
    if known is None:
        return None, False
    return known.as_last_seen, (is_named or not name) and not is_sample(known.facts)


def take_import(
    state: BrowserState,
    scenario: Scenario,
    origin: str,
    go_on: Callable[[Workspace], None] | None = None,
) -> None:
    """Where nothing can be stored, it is this browser's alone."""
    try:
        workspace = take(state, propose_import(state, scenario, origin))
    except InputError as error:
        state.store_error = str(error)
        workspace = state.adopt(scenario, f"{scenario.name} ({origin})")
    if workspace is None:
        state.once_confirmed = go_on
    elif go_on:
        go_on(workspace)


def take_edit(state: BrowserState, workspace: Workspace, edited: Scenario) -> Workspace | None:
    """That of a saved plan's tables stays in this browser. Raises `InputError`."""
    copy = workspace.copy
    if copy.choices.tables is None:
        return take(state, state.service.tables.propose_edit(copy.stored, edited))
    state.sources[state.chosen] = edited
    workspace.copy = replace(copy, choices=replace(copy.choices, tables=edited))
    return workspace


def take_rates(state: BrowserState, workspace: Workspace, changes: Mapping[str, object]) -> None:
    """They end the visitor's own trials of the same settings. Raises `InputError`."""
    copy = workspace.copy
    if copy.choices.tables:  # a saved plan changes no city
        workspace.set(changes)
        return
    stored = state.service.cities.set_rates(copy.stored, changes)
    names = [*changes, *FOLLOWERS, *(name for names in RATES.values() for name in names)]
    workspace.follow(stored)
    workspace.copy = workspace.copy.as_the_city_has(dict.fromkeys(names))


def take(state: BrowserState, proposal: Proposal, is_confirmed: bool = False) -> Workspace | None:
    """The city is then the chosen scenario, on the proposal's date. Raises `InputError`."""
    state.proposal = None
    state.once_confirmed = None
    if proposal.losses and not is_confirmed:
        state.proposal = proposal
        return None
    name = state.service.tables.apply(proposal, is_confirmed).city.name
    if not state.label_of(name):
        state.sources[name] = StoredCity(name)
    state.choose_date(proposal.date)
    state.open(state.label_of(name))
    state.follow()
    return state.workspace
