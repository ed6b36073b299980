"""Every size at which a pass holds back, with its reason. They trade time for gates, and never change a meaning.

Budgets count steps, not seconds, so that a program always gives the same circuit.
"""

# Passes over gates
LONG = 2000  # gates; beyond this, passes are not repeated, and only what is likely to pay is tried
SHORT_RUN = 16  # gates between two measurements that are not worth rebuilding
CANCEL_REACH = 12  # gates on a wire that `cancel` looks back past, which keeps it linear
SHARED_CONDITION_GAP = 8  # other gates that may stand between two that share a computed condition
LADDER = 5  # more controls are folded by a balanced tree; the ladders of neighbouring gates cancel better
KRAUS_RANK = 64  # a stretch whose channel has more operators is cut short, as its dilation could not pay
HOPEFUL = 40  # the generic cost up to which a small stretch is rebuilt on the chance that it has structure

# The inputs and the width of the windows that each pass tries. Narrow ones see what a wide one would drown.
WINDOWS = ((1, 5), (2, 2), (2, 6), (3, 3), (3, 7), (4, 5), (5, 6), (6, 7))
REFIT_WINDOWS = ((2, 4), (3, 3), (3, 5), (4, 4))
THIN_WINDOWS = ((3, 3), (4, 4))

# Dynamic circuits
FORMULA_TERMS = 64  # a longer formula of the bits is computed on a qubit and measured
FORMULA_CASES = 16  # as is a condition for which gates would be written out more often than this
UNRAVEL_WINDOWS = ((1, 5), (2, 7), (3, 9))

# Numerical searches
FIT_WIDTH = 5  # wires; a step of the search takes 16 times as long with each one more
REFIT_BUDGET, THIN_BUDGET = 1_500_000, 250_000  # estimated microseconds, for one compilation
REFIT_GATES = 20_000  # in a longer circuit, the budget would be spent on a negligible part
THIN_COST = 150  # in a dearer circuit, the few gates that `thin` saves are not worth its time

# Pauli networks
NETWORK_LEAST = 8  # CX; a cheaper circuit is left to the passes that work from matrices
ROTATIONS_PER_CX = 2.5  # with more, nearly every CX already serves a rotation
NETWORK_WIDTH, NETWORK_GATES = 128, 40_000  # a larger circuit is cut into segments
NETWORK_WINDOW = 160  # rotations that the search sees at once; it moves on when half are done
NETWORK_PAIRS = 64  # of wires, that a step tries for each state
MERGE_REACH = 200  # rotations that one is moved past to meet another about the same string
FOLD_REACH = 2000  # the same for `fold`, which has less else to do
NETWORK_PROMISE = 1.1  # further attempts are made if the first takes at most this many times the CX
NETWORK_BUDGET = 900_000  # estimated microseconds for further attempts, and as much for first ones that fail
TABLEAU_BEAM, TABLEAU_EFFORT = 128, 3_000  # its widest beam; and microseconds, for each unit of the rotations' beam

# Compiling a qif
PATHS, NESTING = 1024, 10  # more paths, or deeper qifs, are split: the outer levels are compiled one by one
SEARCHED_PATHS = 16  # with more, only the outermost qif tries them all at once
SCHEDULED_PATHS = 128  # with more, no schedule of them all is good, and a table is all that is tried
CHAINED_GATES = 4  # so few gates, under qifs deeper than NESTING, simply get all the controls
TABLE_SELECTS = 10  # a table has an entry for each of their values
FRAMED_NESTING, FRAME_PROMISE = 2, 3  # `frame` is tried this deep, if it starts at most this many times as dear
FINALISTS, FINALIST_GATES = 3, 400  # this many options, if this short, are tidied before they are compared
FINALIST_COST = 1.5  # times the cheapest option's; tidying seldom closes a wider gap
ESTIMATED_CONTROL = 20  # a piece this dear has the cost of its controlled form estimated: building it is often in vain
ALIGNED_GATES = 1500  # in a branch; aligning two takes quadratic time
ELIMINATED_WIRES = 200  # of a network of CX; elimination takes quadratic time
SCHEDULE_EFFORT = 60_000  # bounds the beam's width times the uses times the length of a path
SCHEDULED_USES = 2000  # in all paths together; even the narrowest beam takes quadratic time
FLAG_SELECTS = 7  # with more, a flag's truth table is too long

# Work on matrices, which doubles with each wire
MIXTURE_WIRES = 4  # of a channel that is tested for being a random Pauli
STATE_WIDTH = 12  # wires of a state that is prepared from its amplitudes
CONTROLLED_WIDTH = 10  # wires of a piece that is controlled from its matrix
SLOT_WIDTH = 8  # selects and wires of a slot in which the paths run different pieces
PATH_ENTRIES, PATH_WORK = 2**16, 2**26  # of all the paths' matrices together; and times the gates
MULTIPLEXED_COST = 2000  # a dearer multiplexor takes seconds to build

# Mapping onto a device
MAPPING_BUDGET = 60_000  # states of the beam search, each of which takes about 30 microseconds
PLACED = 5  # of the cheapest mappings, that are moved to the best qubits and compared there
VARIED_GATES = 6000  # a longer circuit is not compiled again in other ways
BARE_COST = 150  # nor is a dearer one without ancillas, which takes long and seldom pays

# The record for the self-check, which could not check anything larger within its budget
RECORDED_GATES, RECORDED_PORTS = 20_000, 14

FITTED_EPSILON = 1e-7  # below this `--epsilon`, the error of a fitted angle would count
