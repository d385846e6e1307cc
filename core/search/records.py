"""Typed records for kernels: one class gives NumPy the layout, mypy the types and us the units.

    class Leg(Record):
        origin: int
        minutes: float
        '''By bike.'''

    legs = Leg.zeros(10)                            # Records[Leg], a plain structured array
    legs = Leg.array([Leg(origin=3, minutes=4.5)])

A kernel reads and writes `legs[at].minutes`. Python, where NumPy gives rows no attributes, says
`legs["minutes"]` or `legs[at]["minutes"]`. Numba sees only the array, so the class costs nothing.
"""

import dataclasses
from collections.abc import Iterable
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    Self,
    TypeVar,
    cast,
    dataclass_transform,
    get_type_hints,
    overload,
)

import numpy as np
from numpy.typing import NDArray

Int64 = Annotated[int, np.int64]
"""A field for sets of bits and large counts. A plain `int` field has 32 bits."""
_FORMATS: dict[object, str] = {int: "i4", Int64: "i8", float: "f8", bool: "?"}

Row = TypeVar("Row", bound="Record")


@dataclass_transform(kw_only_default=True)
class Record:
    """The base of record types. Their fields lie in memory as those of a C struct do."""

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        layout = []
        for field in dataclasses.fields(dataclasses.dataclass(kw_only=True)(cls)):  # type: ignore[arg-type]
            if hints[field.name] not in _FORMATS:
                raise TypeError(f"{cls.__name__}.{field.name} must be int, Int64, float or bool")
            layout.append((field.name, _FORMATS[hints[field.name]]))
        cls.dtype = np.dtype(layout, align=True)

    @classmethod
    def zeros(cls, count: int) -> "Records[Self]":
        return cast("Records[Self]", np.zeros(count, cls.dtype))

    @classmethod
    def table(cls, rows: int, columns: int) -> "RecordTable[Self]":
        """Zeros in two dimensions."""
        return cast("RecordTable[Self]", np.zeros((rows, columns), cls.dtype))

    @classmethod
    def array(cls, records: Iterable[Self]) -> "Records[Self]":
        names = cls.dtype.names or ()
        rows = [tuple(getattr(record, name) for name in names) for record in records]
        return cast("Records[Self]", np.array(rows, cls.dtype))

    @classmethod
    def typed(cls, array: NDArray[Any]) -> "Records[Self]":
        """The same array, for results of NumPy functions, which forget the record's type."""
        if array.dtype != cls.dtype:
            raise TypeError(f"An array of {array.dtype} holds no {cls.__name__} records")
        return cast("Records[Self]", array)

    if TYPE_CHECKING:

        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...
        def item(self) -> tuple[Any, ...]: ...


class Records(np.ndarray[Any, np.dtype[np.void]], Generic[Row]):
    """Annotates a structured array of one dimension. Nothing is an instance of it."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __getitem__(self, key: int | np.integer[Any]) -> Row: ...
        @overload
        def __getitem__(self, key: str) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, key: slice | list[Any] | NDArray[Any]) -> Self: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __setitem__(self, key: Any, value: Any) -> None: ...


class RecordTable(np.ndarray[Any, np.dtype[np.void]], Generic[Row]):
    """Annotates a structured array of two dimensions. Nothing is an instance of it."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __getitem__(self, key: tuple[int, int]) -> Row: ...
        @overload
        def __getitem__(self, key: int | tuple[int, slice] | tuple[slice, int]) -> Records[Row]: ...
        @overload
        def __getitem__(
            self, key: NDArray[np.bool_] | tuple[NDArray[Any], NDArray[Any]]
        ) -> Records[Row]: ...
        @overload
        def __getitem__(self, key: str) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, key: slice | tuple[slice, slice] | NDArray[np.intp]) -> Self: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __setitem__(self, key: Any, value: Any) -> None: ...
