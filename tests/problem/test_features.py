"""Every optional key is in the table of features, and a new one is refused until its support is declared."""

import dataclasses
from dataclasses import replace

import pytest

import apsbench
from apsbench import (
    Calendar,
    Fixed,
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Rules,
    Shift,
    Transport,
    Worker,
)
from apsbench.campaigns.solvers import pyjobshop_method
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.summary import summarise
from apsbench.formats.instances.tables import guide
from apsbench.models.bounds.quick import lower_bound
from apsbench.models.cp.variables import Variables
from apsbench.models.mip.export import export_model
from apsbench.moga.printed import decode
from apsbench.problem import Budget, features
from apsbench.problem.features import FEATURES, Feature, columns_of, features_of, used_features
from apsbench.problem.fingerprint import fingerprint
from apsbench.problem.instance import unchecked_copy
from apsbench.runner.methods import METHODS
from apsbench.verify import checker
from apsbench.verify.infeasibility import infeasibility_reasons
from tests.support.paths import DATA

CLASSES = {
    "instance": Instance,
    "machine": Machine,
    "order": Order,
    "operation": Operation,
    "transport": Transport,
    "rules": Rules,
}
EARLY = Calendar([Shift(["Mon", "Tue"], "06:00", "14:00")])
LATE = Calendar([Shift(["Mon"], "14:00", "22:00")], ["2027-03-29"])
CLOCK = {"origin": "2027-03-22T06:00", "time_unit": "minutes"}
STAFF = {"workers": [Worker("V", ["M"]), Worker("W", ["M"])]}
# What an instance needs before it can have the key.
NEEDS = {
    "calendar": CLOCK | {"calendars": {"early": EARLY, "late": LATE}},
    "calendars": CLOCK,
    "worker_times": STAFF,
    "fixed_worker": STAFF,
}
# Two values for each row, neither of them the default.
SAMPLES = {
    "order.lot_size": (5, 6),
    "order.unit_load": (2, 3),
    "order.release_date": (2, 2.5),
    "order.due_date": (0, 9),
    "order.deadline": (0, 90),
    "order.weight": (0, 1.5),
    "order.routes": ({"x": ["a"], "y": ["b"]}, {"x": ["a"], "y": ["c"]}),
    "order.labels": ({"customer": "Acme"}, {"customer": "007"}),
    "machine.calendar": ("early", "late"),
    "machine.on_break": ("pause", "continue"),
    "operation.worker_times": ({"M": {"W": 1}}, {"M": {"W": 2.5}}),
    "operation.fixed_worker": ("V", "W"),
    "operation.per_lot": (True,),
    "instance.origin": ("2027-03-22T06:00", "2027-03-22T07:00"),
    "instance.time_unit": ("minutes", "hours"),
    "instance.calendars": ({"early": EARLY}, {"early": LATE}),
    "instance.workers": ([Worker("W", ["M"])], [Worker("W", ["M", "N"])]),
    "machine.plant": ("north", "12"),
    "machine.capacity": (0, 50),
    "machine.breaks": ([(1, 2)], [(1, 3)]),
    "machine.initial_family": ("a", "clean"),
    "machine.setups": ({}, {"a": {"b": 1}}),
    "operation.after": (["a"], ["b"]),
    "operation.family": ("steel", "brass"),
    "operation.unit_load_from": ({"a": 1}, {"a": 2}),
    "operation.fixed": (Fixed("N", 0), Fixed("M", 0)),
    "instance.name": ("one", "two"),
    "instance.description": ("One.", "Two."),
    "instance.objective": ("flow-time", "max-load"),
    "instance.now": (1, 2),
    "instance.setups": ({"a": {"b": 1}}, {"a": {"b": 2}}),
    "transport.between_plants": (1, 2),
    "transport.times": ({"M": {"N": 1}}, {"N": {"M": 1}}),
    "rules.setup": ("attached",),
    "rules.flow": ("serial",),
}
each_row = pytest.mark.parametrize("feature", FEATURES, ids=lambda each: f"{each.owner}.{each.key}")


def shop(owner=None, **keys):
    def of(kind):
        return keys if kind == owner else {}

    needed = NEEDS.get(next(iter(keys), None), {})
    fixed = {"fixed": Fixed("M", 0)} if "fixed_worker" in keys else {}
    last = Operation("c", {"M": 1, "N": 2}, **fixed | of("operation"))
    operations = [Operation("a", {"M": 3}), Operation("b", {"N": 2}), last]
    return Instance(
        [Machine("M", **of("machine")), Machine("N")],
        [Order("K", operations, **{"lot_size": 4} | of("order"))],
        transport=Transport(**of("transport")),
        rules=Rules(**of("rules")),
        **needed | of("instance"),
    )


def having(feature):
    return [shop(feature.owner, **{feature.key: each}) for each in SAMPLES[f"{feature.owner}.{feature.key}"]]


def default_of(field):
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


@pytest.mark.parametrize("owner", CLASSES)
def test_every_field_has_a_row_with_its_default(owner):
    required = {"id", "machines", "orders", "operations", "unit_times"}
    optional = [
        each for each in dataclasses.fields(CLASSES[owner]) if each.init and each.name not in required
    ]
    defaults = {each.name: default_of(each) for each in optional if each.name not in CLASSES}
    assert defaults == {key: feature.default for key, feature in features_of(owner).items()}


@each_row
def test_each_value_has_its_own_fingerprint_unless_the_row_says_otherwise(feature):
    instances = [shop(), *having(feature)]
    hashed = feature.role in ("core", "extension", "clock")
    assert len(set(map(fingerprint, instances))) == (len(instances) if hashed else 1)


def test_only_these_keys_are_outside_the_fingerprint():
    outside = {each.key for each in FEATURES if each.role not in ("core", "extension", "clock")}
    assert outside == {"name", "description", "objective", "setup", "flow", "labels"}


def test_no_two_extensions_share_a_key():
    """The key is its name in the fingerprint and in declarations of support."""
    keys = [each.key for each in FEATURES]
    assert [each.key for each in FEATURES if each.role == "extension" and keys.count(each.key) > 1] == []


@each_row
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.filterwarnings("ignore:.*the column `after` is empty")
def test_a_key_survives_a_file(feature, suffix, tmp_path):
    instance = having(feature)[-1]
    apsbench.save_instance(instance, tmp_path / f"shop.{suffix}")
    assert apsbench.load(tmp_path / f"shop.{suffix}") == instance != shop()


@each_row
def test_a_key_is_known_to_be_in_use(feature):
    for instance, value in zip(having(feature), SAMPLES[f"{feature.owner}.{feature.key}"], strict=True):
        assert (feature.name(value) in used_features(instance)) == (feature.role not in ("remark", "clock"))
        assert feature.role != "extension" or feature.key in summarise(instance)["features"]


def test_the_features_fit_into_the_one_integer_that_a_shop_has_for_them():
    assert len(features.feature_names()) <= 63


def test_the_workbook_explains_every_column():
    for sheet, owners in {"Operations": ["order", "operation"], "Machines": ["machine"]}.items():
        assert {title for owner in owners for title in columns_of(owner)} <= guide.HELP[sheet].keys()


def test_the_shared_sets_never_grow():
    """A name added to one of them would be declared for code that has never heard of it."""
    assert (len(features.PAPER), len(features.DATES), len(features.OTHER_OBJECTIVES)) == (14, 6, 5)
    assert (len(features.WORKERS), len(features.ROUTES), len(features.CALENDARS)) == (3, 1, 4)
    assert set(features.feature_names()) >= features.PAPER | features.DATES | features.OTHER_OBJECTIVES


@pytest.fixture
def with_new_key(monkeypatch):
    """Gives an instance a key that has a row in the table, and of which nothing else has heard."""
    features_of("instance")  # Cached before the row is added, so that instances can still be built.
    monkeypatch.setattr(Instance, "colour", None, raising=False)
    monkeypatch.setattr(
        features, "FEATURES", [*FEATURES, Feature("instance", "colour", None, "name", "extension")]
    )
    return lambda instance: unchecked_copy(instance, colour="red")


SCHEDULE = apsbench.Schedule([("a", "M", 0), ("b", "N", 0), ("c", "M", 12)])
REFUSERS = {
    **{name: lambda instance, name=name: apsbench.solve(instance, name) for name in METHODS},
    "the verifier": lambda instance: apsbench.check(instance, SCHEDULE),
    "a proof": lambda instance: apsbench.certify(instance, proof=True),
    "a chromosome": lambda instance: decode(instance, [1, 2, 3], [1, 2, 1]),
    "the CP-SAT model": lambda instance: Variables(build_shop(instance), None, None, lambda: False),
    "the big-M model": lambda instance: export_model(instance, "shop.lp"),
    "the .fjs layout": lambda instance: apsbench.save_instance(instance, "shop.fjs"),
    "a workbook": lambda instance: apsbench.save_instance(instance, "shop.xlsx"),
}


@pytest.mark.parametrize("who", REFUSERS)
def test_a_new_feature_is_refused_by_name(who, with_new_key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=f"{who} cannot express the instance's colour"):
        REFUSERS[who](with_new_key(shop()))
    assert list(tmp_path.iterdir()) == []


def test_one_declaration_does_not_speak_for_another(with_new_key, monkeypatch):
    monkeypatch.setattr(checker, "SUPPORTED", checker.SUPPORTED | {"colour"})
    assert apsbench.check(with_new_key(shop()), SCHEDULE).feasible
    with pytest.raises(InputError, match="freeze cannot express the instance's colour"):
        apsbench.freeze(with_new_key(shop()), SCHEDULE, 1)
    stored = apsbench.load_certificate(DATA / "second-release" / "certificate-optimal.json")
    assert apsbench.check_certificate(apsbench.load("zg10"), stored).checked
    assert not apsbench.check_certificate(with_new_key(apsbench.load("zg10")), stored).checked


def test_a_new_feature_is_unsupported_by_pyjobshop(with_new_key):
    answer = pyjobshop_method.attempt(with_new_key(shop()), Budget())
    assert (answer.outcome, answer.error) == ("unsupported", "PyJobShop cannot express the instance's colour")


def test_bounds_that_do_not_know_a_feature_are_skipped(with_new_key):
    hopeless = shop("order", deadline=1)
    assert lower_bound(build_shop(hopeless)) >= 12 and infeasibility_reasons(hopeless)
    assert lower_bound(build_shop(with_new_key(hopeless))) == 0
    assert not infeasibility_reasons(with_new_key(hopeless))


def test_a_new_value_of_a_choice_is_refused_too():
    with pytest.raises(InputError, match=r"dispatch cannot express the instance's objective \(earliness\)"):
        apsbench.solve(unchecked_copy(shop(), objective="earliness"), "dispatch")


def test_a_refusal_names_the_methods_that_serve():
    with pytest.raises(InputError, match="moga cannot express the instance's now; use hybrid or cpsat or"):
        apsbench.solve(replace(shop(), now=3), "moga")
