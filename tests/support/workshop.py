"""A small shop on shifts, with workers, routes and labels, and a schedule that was worked out on paper."""

from decimal import Decimal

from apsbench import Calendar, Instance, Machine, Operation, Order, Schedule, Shift, Worker

# Time 0 is Friday 2027-03-26 08:00. Work stops at 16:00 (480), and goes on on Monday at 08:00 (4320).
WORKSHOP = Instance(
    [
        Machine("saw", calendar="days"),
        Machine("mill", calendar="days"),
        Machine("oven", calendar="days", on_break="continue"),
    ],
    [
        Order(
            "A",
            [
                Operation("cut", {"saw": Decimal("45.05")}, family="oak"),
                Operation("bake", {"oven": 100}, after=["cut"], per_lot=True),
                Operation("dry", {"mill": 70}, after=["cut"]),
            ],
            lot_size=10,
            routes={"hot": ["bake"], "cold": ["dry"]},
            labels={"customer": "=1+1", "start": "soon"},
            due_date=500,
        ),
        Order(
            "B",
            [
                Operation("face", {"mill": 500}, worker_times={"mill": {"Ann": 500, "Bob": 600}}),
                Operation("trim", {"saw": 30}, family="pine", after=["face"]),
            ],
        ),
    ],
    setups={"oak": {"pine": 20}},
    workers=[Worker("Ann", ["saw", "mill"]), Worker("Bob", ["mill"])],
    origin="2027-03-26T08:00",
    time_unit="minutes",
    calendars={"days": Calendar([Shift(["Mon", "Tue", "Wed", "Thu", "Fri"], "08:00", "16:00")])},
    name="workshop",
)
PLAN = Schedule(
    [
        ("cut", "saw", 0, Decimal("450.5")),
        ("face", "mill", 0, 4440),
        ("bake", "oven", Decimal("450.5"), Decimal("550.5")),
        ("trim", "saw", 4440, 4470),
    ],
    workers={"cut": "Ann", "face": "Bob", "trim": "Ann"},
)
