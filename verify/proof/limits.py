"""How a proof fails, and the sizes past which it is refused."""

from typing import Any

MAX_CHARACTERS = 50_000_000  # in a list of lines, or in one line of a compressed proof
MAX_UNPACKED_CHARACTERS = 500_000_000
MAX_DIGITS = 1_000  # of a decimal, and before or after its point
MAX_DEPTH = 1_000  # splits whose second case waits
MAX_WAITING_SIZE = 20_000_000  # that depth times the size of a case, which bounds the memory
MAX_OPERATIONS = 20_000
MAX_TABLE_EFFORT = 50_000_000  # entries visited to work out the gaps on all machines
MAX_SET = 200  # operations in a set that must be searched
MAX_TRIES = 2_000_000  # sets and sequences that one step may try
TRIES_EARNED_BY_A_STEP = 5_000  # what each step adds to the tries that the whole proof is allowed
MAX_CACHE_BYTES = 64_000_000  # for each of the six kinds of result that are kept to spare work


class ProofError(Exception):
    """The proof does not hold, or a file cannot be read."""


class ProofLimitError(ProofError):
    """The proof or the instance is too large to check."""


def check_limit(what: str, count: int, most: int) -> None:
    if count > most:
        raise ProofLimitError(f"{what}: {count:,} is past the limit of {most:,}")


class Cache(dict[Any, Any]):
    """A dictionary that is emptied whenever its entries take more than its share of the memory."""

    def __init__(self, share: float = 1) -> None:
        self._bytes, self._most_bytes = 0, share * MAX_CACHE_BYTES

    def keep(self, key: object, value: Any, size: int) -> Any:
        """Store the value and return it. `size` is about how many bytes the entry takes."""
        self._bytes += size
        if self._bytes > self._most_bytes:
            self.clear()
            self._bytes = size
        self[key] = value
        return value


class TryCounter:
    """Counts the sets and sequences that the steps try, so that a proof of few steps cannot take long."""

    def __init__(self) -> None:
        self._left = self._total = 10 * MAX_TRIES
        self._allowed = self.tries_left = 0

    def begin_step(self, *, skipped: bool = False) -> None:
        earned = 0 if skipped else TRIES_EARNED_BY_A_STEP
        self._total += earned
        self._left += earned - (self._allowed - self.tries_left)
        self._allowed = self.tries_left = min(self._left, MAX_TRIES)

    def spend(self, tries: int) -> None:
        self.tries_left -= tries
        if self.tries_left < 0:
            most, where = (MAX_TRIES, "a step") if self._allowed == MAX_TRIES else (self._total, "all")
            raise ProofLimitError(f"checking it takes more than the limit of {most:,} tries in {where}")
