"""The explanations in the template: the sheet Help, and the last column of the sheet Rules."""

RULES = {
    "name": "What results call this shop. Empty: the name of the file.",
    "description": "Any text.",
    "setup": "anticipatory: a machine may be set up before the parts arrive. attached: only once they are "
    "there.",
    "flow": "parallel: operations of an order may run side by side unless `after` links them. serial: they "
    "form one chain, in any order that `after` allows.",
    "objective": "What to minimise. makespan is the latest completion time. Tardiness needs due dates.",
    "origin": "The date and time of time 0, such as 2027-03-22 06:00. Dates and shifts need it.",
    "time unit": "The unit of plain numbers. With it, a duration may be written as h:mm, and a title may "
    "give another unit in brackets, such as (h).",
    "now": "Only fixed operations start before this time. Empty: 0.",
    "between plants": "The transport time between machines of different plants, "
    "unless the sheet Trips lists one.",
    "ineligible": "none: a 0 under a machine means that it takes no time. Or the number, such as 0 or 9999,"
    " with which you mark a machine that cannot do an operation.",
}

HELP = {
    "Start here": {
        "rows": "Replace the rows of each sheet with your own, and delete those that you do not need. Only "
        "Operations and Machines must have any. Keep the titles.",
        "times": "Times are plain numbers in one unit of your choice, such as minutes, and count from 0. "
        "With an origin and a time unit on the sheet Rules, they may also be dates such as 2027-03-25 "
        "14:00, and durations such as 1:30.",
        "products": "Instead of Operations, you may add a sheet Orders (order, product, quantity, due date) "
        "and a sheet Routings (product, operation, machine, time).",
        "next": "Check the file with `apsbench info FILE`, and plan with `apsbench solve FILE --gantt "
        "plan.html`.",
    },
    "Operations": {
        "order": "The order's name. Empty: as in the row above.",
        "operation": "The operation's name. Each operation has one row.",
        "after": "This operation's predecessors in the same order, with commas between them. Empty: none.",
        "lot size": "How many units the order has. Empty: 1. Such values of an order may stand on the "
        "order's first row only.",
        "unit load": "The transfer batch: how many units move on together within a plant. "
        "Empty: the whole lot.",
        "release date": "The order starts no earlier. Empty: 0.",
        "due date": "The order counts as late after this time. A date alone means the end of that day.",
        "deadline": "The order must be finished by this time.",
        "weight": "How much the order's lateness or flow time counts. Empty: 1.",
        "family": "The operation's name on the sheet Setups, which several may share. Empty: its own name.",
        "per lot": "yes: the times are for the whole lot, whatever its size, as in an oven. Empty: for "
        "one unit.",
        "unit load from": "Another unit load from some predecessors, as in `cut: 5, mill: 10`. "
        "Usually empty.",
        "fixed machine, fixed start": "For an operation whose machine and start are fixed. Usually empty.",
        "fixed worker": "Who runs a fixed operation. Empty: any worker who may.",
        "worker": "Empty, unless the times depend on the worker. Then repeat the order, the operation and "
        "the route on a row for each worker who may run it, with that worker's times.",
        "route": "The routes that the operation is in, with commas between them. An order runs exactly "
        "one of its routes. Empty: the operation always runs.",
        "label: customer": "A column with such a title holds text that is carried into the written schedule.",
        "a column for each machine": "The time for ONE unit on that machine. Empty or a dash: the machine "
        "cannot do the operation. For a new machine, add a column here and a "
        "row on the sheet Machines.",
        "notes": "A column with this title is for you, and is not read.",
    },
    "Machines": {
        "machine": "The machine's name, as above its column.",
        "plant": "Where it stands. Machines without a plant share one.",
        "capacity": "The most processing time that it may be given. Empty: no limit.",
        "initial family": "The family that it is set up for at the start. Empty: the first setup is free.",
        "calendar": "Its calendar on the sheet Shifts. Empty: it works at all times.",
        "on break": "avoid: an operation lies between breaks. pause: it stops for them. continue: it "
        "starts in working time and runs on. Empty: pause with a calendar, and avoid without one.",
    },
    "Setups": {
        "from, to, time": "The time to change a machine over from one family to another; 0 if not given. "
        "Either a row for each pair, or a matrix with a column for each later family.",
        "machine": "(all), or a machine with a table of its own, which replaces the shared one for it. A "
        "row with nothing but a machine means that it has no setups.",
    },
    "Trips": {
        "from, to, time": "The time to move parts from one machine to another, as rows or as a matrix. Each"
        " direction is given separately.",
    },
    "Breaks": {
        "machine, from, to": "A time in which the machine cannot work, beside those outside its shifts.",
    },
    "Workers": {
        "worker, machine": "A machine that this worker can run, one operation at a time. A machine that is "
        "not listed here needs no worker.",
    },
    "Shifts": {
        "calendar, days, from, to": "Working time in every week, as in: two shifts, Mon-Fri, 06:00, 22:00. A "
        "shift runs past midnight if `to` is not after `from`.",
    },
    "Holidays": {
        "date, calendar": "A day on which no shift begins. Without a calendar it holds for all.",
    },
    "Rules": {
        "value": "Each row explains itself.",
    },
    "Unusual names": {
        "quotes": 'A name in double quotes is taken as it stands: "cut, rough" in a list, or "order" for a '
        "machine.",
    },
}
