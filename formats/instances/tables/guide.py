"""The explanations in the template: the sheet Help, and the last column of the sheet Rules."""

RULES = {
    "name": "What results call this shop. Empty: the name of the file.",
    "description": "Any text.",
    "setup": "anticipatory: a machine may be set up before the parts arrive. attached: only once they are "
    "there.",
    "flow": "parallel: operations of an order may run side by side unless `after` links them. serial: they "
    "form one chain, in any order that `after` allows.",
    "objective": "What to minimise. makespan is the latest completion time. Tardiness needs due dates.",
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
        "times": "Times are plain numbers in one unit of your choice, such as minutes, and count from 0.",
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
        "due date": "The order counts as late after this time.",
        "deadline": "The order must be finished by this time.",
        "weight": "How much the order's lateness or flow time counts. Empty: 1.",
        "family": "The operation's name on the sheet Setups, which several may share. Empty: its own name.",
        "unit load from": "Another unit load from some predecessors, as in `cut: 5, mill: 10`. "
        "Usually empty.",
        "fixed machine, fixed start": "For an operation whose machine and start are fixed. Usually empty.",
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
        "machine, from, to": "A time in which the machine cannot work. No operation is split by a break.",
    },
    "Rules": {
        "value": "Each row explains itself.",
    },
    "Unusual names": {
        "quotes": 'A name in double quotes is taken as it stands: "cut, rough" in a list, or "order" for a '
        "machine.",
    },
}
