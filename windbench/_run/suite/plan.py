"""Turn a suite's names into the fits and criteria of each domain."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from windbench._base.axes import AXES
from windbench._base.errors import InputError
from windbench._base.settings import Settings
from windbench._base.settings.comparison import DEFAULT_RANKING, LIKELIHOOD
from windbench._data.site import Site
from windbench._domains import DOMAINS
from windbench._domains.base import Domain
from windbench._inference.estimation import objection_to
from windbench._models.criterion import Criterion
from windbench._models.estimator import Estimator
from windbench._models.model import Model
from windbench._registry import get_criterion, get_estimator, get_model
from windbench._registry.catalogue import catalogue
from windbench._run.provenance import foreign_classes
from windbench._run.suite.suite import Suite

# Where no domain is asked for, a site gets the first that it has data for: those of speeds lead.
_IN_ORDER_OF_PREFERENCE = [
    name for axis in ("speed", "direction") for name, axes in AXES.items() if axes == (axis,)
]


@dataclass(frozen=True)
class DomainPlan:
    """What is fitted and scored in every slice of one domain."""

    domain: str
    settings: Settings
    fits: tuple[tuple[Model, Estimator], ...]
    criteria: tuple[Criterion, ...]
    rank_by: tuple[str, ...]
    handler: Domain
    """The domain's object, or a study's wrapper around it."""

    @cached_property
    def contested(self) -> list[Criterion]:
        """The criteria in which resamples decide between the fits."""
        competing = len(self.fits) > 1 and self.handler.judges_ties
        return [
            criterion for criterion in self.criteria if competing and criterion.spec in self.rank_by
        ]

    @cached_property
    def foreign_criteria(self) -> list[bool]:
        """For each criterion, whether a plugin that is not built in has a hand in it."""
        return [bool(foreign_classes(criterion)) for criterion in self.criteria]

    def has_strangers(self, at: int) -> bool:
        """Return whether a plugin that is not built in has a hand in the fit at this place."""
        return any(map(foreign_classes, self.fits[at])) or any(self.foreign_criteria)


class Plan:
    """A suite's plan for each domain. Building it checks every name.

    A study gives `wrap`, which returns a `Wrapped` domain with slices or figures of its own.
    """

    def __init__(self, suite: Suite, wrap: Callable[[Domain], Domain] | None = None) -> None:
        self.suite = suite
        self._handlers = {
            name: wrap(domain) if wrap else domain for name, domain in DOMAINS.items()
        }
        settings = suite.settings
        named = [get_model(spec) for spec in settings.models]
        chosen: set[str] = {*settings.domains} or {*domains_of(named), *suite.per_domain}
        applies = {get_estimator(spec).domains for spec in settings.estimators}
        if not chosen and [*map(len, applies)] == [1]:
            # Estimators that all serve one domain alone select it, as a model does.
            chosen = {*applies.pop()}
        self.domains = tuple(name for name in AXES if name in chosen)
        """Empty if each site's data decides."""
        self._plans: dict[str, DomainPlan] = {}
        criteria = map(get_criterion, (*settings.criteria, *settings.rank_by, *settings.weights))
        plugins: list[Model | Criterion] = [*named, *criteria]
        for plugin in plugins if self.domains else ():
            _require_applies(plugin, self.domains)
        for domain in self.domains:
            self.for_domain(domain)

    @property
    def pools(self) -> bool:
        """Whether an estimator needs all the run's samples at once."""
        groups = self.suite.settings, *self.suite.per_domain.values()
        return any(get_estimator(spec).pools for own in groups for spec in own.estimators)

    @property
    def study_name(self) -> str:
        """Tells a study's cached results from those of a plain run."""
        return " ".join(map(repr, self._handlers.values()))

    def for_domain(self, domain: str) -> DomainPlan:
        """Return the plan of one domain."""
        if domain not in self._plans:
            among = self.domains or (domain,)
            settings = self.suite.per_domain.get(domain, self.suite.settings)
            settings = settings.model_copy(update={"domains": among})
            self._plans[domain] = DomainPlan(
                domain,
                settings,
                tuple(_fits(domain, settings, standard=self.suite.standard)),
                *_criteria(domain, settings),
                self._handlers[domain],
            )
        return self._plans[domain]

    def for_site(self, site: Site, only: Sequence[str] = ()) -> list[DomainPlan]:
        """Return the plans that run on a site: those asked for, or the one that its data suits."""
        if only:
            return [self.for_domain(name) for name in self.domains or only if name in only]
        held = (n for n in _IN_ORDER_OF_PREFERENCE if DOMAINS[n].series(site, self.suite.settings))
        return [self.for_domain(name) for name in self.domains or [next(held, "speed")]]


def domains_of(models: Sequence[Model]) -> list[str]:
    """Return the domains of these models. One that serves several joins those of the others."""
    domains: list[str] = []
    for model in sorted(models, key=lambda model: len(model.domains)):
        if not set(model.domains) & set(domains):
            domains.append(model.domains[0])
    return domains


def _require_applies(plugin: Model | Criterion, domains: Sequence[str]) -> None:
    if not set(plugin.domains) & set(domains):
        raise InputError(
            f"{plugin} applies to {' and '.join(plugin.domains)}, not to {' or '.join(domains)}. "
            f"Leave it out, or add the domain {plugin.domains[0]}."
        )


def _offered(kind: str, domain: str) -> list[Any]:
    """Return the classes that run in a domain without being named."""
    classes = [cast(Any, entry.cls) for entry in catalogue().entries[kind].values()]
    return [cls for cls in classes if domain in cls.domains and not cls.on_request]


def _models(domain: str, settings: Settings, *, standard: bool) -> list[Model]:
    named = [get_model(spec) for spec in dict.fromkeys(spec.strip() for spec in settings.models)]
    for model in named:
        _require_applies(model, settings.domains)
    return [model for model in named if domain in model.domains] or [
        get_model(spec)
        for cls in _offered("model", domain)
        if not standard or cls.standard is None or domain in cls.standard
        for spec in (cls.name, *vars(cls).get("variants", ()))
    ]


def _fits(domain: str, settings: Settings, *, standard: bool) -> Iterator[tuple[Model, Estimator]]:
    """Yield the pairs. One that cannot work is kept, to be skipped, only if it was asked for."""
    named = [
        estimator
        for estimator in map(
            get_estimator, dict.fromkeys(spec.strip() for spec in settings.estimators)
        )
        if domain in estimator.domains or not set(estimator.domains) & set(settings.domains)
    ]
    # `Plan.pools` gathers the samples of a run only for an estimator that is named.
    offered = [cls for cls in _offered("estimator", domain) if not cls.pools]
    offered.sort(key=lambda cls: domain not in cls.default_for)
    estimators = named or [get_estimator(cls.name) for cls in offered]
    only_default = not named and (standard or bool(settings.estimators))
    models = _models(domain, settings, standard=standard)
    own = {}
    if not any(domain in get_model(spec).domains for spec in settings.models):
        own = {
            method: method.own_models(domain, settings)
            for method in estimators
            if named or only_default
        }
    general = [method for method in estimators if not own.get(method)]
    for model in models:
        working = [method for method in general if named or not objection_to(model, method, domain)]
        if only_default and len(working) > 1:
            # Where the domain's own default objects, that of another domain steps in.
            working = [next((method for method in working if method.default_for), working[0])]
        yield from ((model, estimator) for estimator in working or general[:1])
    yield from ((get_model(spec), estimator) for estimator, specs in own.items() for spec in specs)


def _criteria(domain: str, settings: Settings) -> tuple[tuple[Criterion, ...], tuple[str, ...]]:
    def applying(specs: Sequence[str]) -> list[str]:
        criteria = [get_criterion(spec) for spec in dict.fromkeys(specs)]
        for criterion in criteria:
            _require_applies(criterion, settings.domains)
        return [criterion.spec for criterion in criteria if domain in criterion.domains]

    computed = applying(settings.criteria)
    computed = computed or [
        cls.name
        for cls in _offered("criterion", domain)
        if cls.standard is None or domain in cls.standard
    ]
    default = DEFAULT_RANKING if DEFAULT_RANKING in computed else computed[0]
    rank_by = applying(settings.rank_by) or [default]
    every = dict.fromkeys([*rank_by, LIKELIHOOD, *computed, *applying([*settings.weights])])
    return tuple(map(get_criterion, every)), tuple(rank_by)
