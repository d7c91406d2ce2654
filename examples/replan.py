"""Plan for due dates. Then the saw breaks down and a rush order comes: freeze the past, and plan again."""

from dataclasses import replace

import apsbench
from apsbench import Instance, Machine, Operation, Order


def order(name, family, lot_size, **dates):
    steps = [
        Operation(f"{name}-cut", {"saw": 2, "laser": 3}, family=family),
        Operation(f"{name}-mill", {"mill": 2}, after=[f"{name}-cut"], family=family),
    ]
    return Order(name, steps, lot_size=lot_size, **dates)


saw, laser = Machine("saw"), Machine("laser")
mill = Machine("mill", breaks=[(120, 135)], initial_family="steel")
orders = [
    order("gears", "steel", 20, due_date=80, weight=2),
    order("axles", "steel", 15, due_date=125),
    order("bells", "brass", 20, due_date=180, weight=3),
    order("hinges", "brass", 10, release_date=60, due_date=200),
]
setups = {"steel": {"brass": 10}, "brass": {"steel": 15}}
monday = Instance([saw, laser, mill], orders, setups=setups, objective="tardiness", name="monday")
plan = apsbench.solve(monday, time_limit=2)
apsbench.gantt(monday, plan, "plan.png")

# At 50 the saw stops until 150, and an order comes that must be out by 160.
rush = order("rush", "steel", 10, release_date=50, deadline=160)
changed = replace(monday, machines=[replace(saw, breaks=[(50, 150)]), laser, mill], orders=[*orders, rush])
spoilt = [row.operation for row in plan.schedule if row.machine == "saw" and row.start < 50 < row.end]
frozen = apsbench.freeze(changed, plan, at=50, redo=spoilt)
new_plan = apsbench.solve(frozen, time_limit=2)
apsbench.gantt(frozen, new_plan, "new-plan.png")

print(f"weighted tardiness: {plan.value} as planned, {new_plan.value} after the breakdown")
for late in new_plan.late_orders:
    print(f"{late.id} is {late.tardiness} late")
