"""How a proof fails, and the sizes past which it is refused."""

from ...problem import ApsbenchError, LimitError

MAX_CHARACTERS = 50_000_000
MAX_DEPTH = 1_000  # splits whose second case waits
MAX_WAITING_SIZE = 20_000_000  # that depth times the size of a case, which bounds the memory
MAX_OPERATIONS = 20_000
MAX_TABLE_EFFORT = 50_000_000  # entries visited to work out the gaps on all machines
MAX_SET = 200  # operations in a set that must be searched
MAX_TRIES = 2_000_000  # sets and sequences that one step may try
MAX_TRIES_A_CHARACTER = 500  # and that the whole proof may try beyond those
MOST_REMEMBERED = 200_000  # results that are kept to spare work


class ProofError(ApsbenchError):
    """The proof does not hold."""


def check_limit(what: str, count: int, most: int) -> None:
    if count > most:
        raise LimitError(f"{what}: {count:,} is past the limit of {most:,}")


class Effort:
    """Counts what the steps try, so that a small proof cannot take long."""

    def __init__(self, characters: int) -> None:
        self._left = self._total = 10 * MAX_TRIES + MAX_TRIES_A_CHARACTER * characters
        self._allowed = self.tries_left = 0

    def begin_step(self) -> None:
        self._left -= self._allowed - self.tries_left
        self._allowed = self.tries_left = min(self._left, MAX_TRIES)

    def spend(self, tries: int) -> None:
        self.tries_left -= tries
        if self.tries_left < 0:
            most, where = (MAX_TRIES, "a step") if self._allowed == MAX_TRIES else (self._total, "all")
            raise LimitError(f"checking it takes more than the limit of {most:,} tries in {where}")
