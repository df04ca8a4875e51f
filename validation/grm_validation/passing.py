"""What makes the result of a check usable in a test."""

from typing import TYPE_CHECKING

from grm_adapters.forms.showing.sections import Tabular


class PassOrFail(Tabular):
    """A result that is true only if it is `ok`, so that a bare `assert` can fail."""

    if TYPE_CHECKING:

        @property
        def ok(self) -> bool: ...

    def __bool__(self) -> bool:
        return self.ok

    def assert_ok(self) -> None:
        """Raise AssertionError with the report, unless it is `ok`."""
        __tracebackhide__ = True
        if not self.ok:
            raise AssertionError(str(self))
