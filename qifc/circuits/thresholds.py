"""Every size at which a pass holds back, with its reason. They trade time for gates, and never change a meaning.

Budgets count steps, not seconds, so that a program always gives the same circuit.
"""

# Passes over gates
LONG = 2000  # gates; beyond this, passes are not repeated, and only what is likely to pay is tried
SHORT_RUN = 16  # gates between two measurements that are not worth rebuilding
CANCEL_REACH = 12  # gates on a wire that `cancel` looks back past, which keeps it linear
SHARED_CONDITION_GAP = 8  # other gates that may stand between two that share a computed condition
KRAUS_RANK = 64  # a stretch whose channel has more operators is cut short, as its dilation could not pay
HOPEFUL = 40  # the generic cost up to which a small stretch is rebuilt on the chance that it has structure

# The inputs and the width of the windows that each pass tries. Narrow ones see what a wide one would drown.
WINDOWS = ((1, 5), (2, 2), (2, 6), (3, 3), (3, 7), (4, 5), (5, 6), (6, 7))
REFIT_WINDOWS = ((2, 4), (3, 3), (3, 5), (4, 4))
THIN_WINDOWS = ((3, 3), (4, 4))

# Numerical searches
FIT_WIDTH = 5  # wires; a step of the search takes 16 times as long with each one more
REFIT_BUDGET, THIN_BUDGET = 1_500_000, 250_000  # estimated microseconds, for one compilation
THIN_COST = 150  # in a dearer circuit, the few gates that `thin` saves are not worth its time

# Compiling a qif
PATHS, NESTING = 128, 7  # more paths, or deeper qifs, are compiled level by level
FINALISTS, FINALIST_GATES = 3, 400  # this many options, if this short, are tidied before they are compared
ESTIMATED_CONTROL = 20  # a piece this dear has the cost of its controlled form estimated: building it is often in vain
ALIGNED_GATES = 1500  # in a branch; aligning two takes quadratic time
ELIMINATED_WIRES = 200  # of a network of CX; elimination takes quadratic time
SCHEDULE_EFFORT = 60_000  # bounds the beam's width times the uses times the length of a path
SCHEDULED_USES = 2000  # in all paths together; even the narrowest beam takes quadratic time
FLAG_SELECTS = 7  # with more, a flag's truth table is too long

# Work on matrices, which doubles with each wire
CONTROLLED_WIDTH = 10  # wires of a piece that is controlled from its matrix
SLOT_WIDTH = 8  # selects and wires of a slot in which the paths run different pieces
PATH_ENTRIES, PATH_WORK = 2**16, 2**26  # of all the paths' matrices together; and times the gates
MULTIPLEXED_COST = 2000  # a dearer multiplexor takes seconds to build

# The record for the self-check, which could not check anything larger within its budget
RECORDED_GATES, RECORDED_PORTS = 20_000, 14
