import ctypes

import numpy as np
import pytest

from core.search.kernels import kernel
from core.search.records import Int64, Record, Records


class Ride(Record):
    origin: int
    minutes: float
    is_paid: bool = False
    riders: Int64 = 0


def test_a_record_is_laid_out_as_a_c_struct():
    class Struct(ctypes.Structure):
        _fields_ = [
            ("origin", ctypes.c_int32),
            ("minutes", ctypes.c_double),
            ("is_paid", ctypes.c_bool),
            ("riders", ctypes.c_int64),
        ]

    assert Ride.dtype == np.dtype(Struct)
    assert Ride.table(2, 3).shape == (2, 3)
    assert Ride.zeros(1).tolist() == [(0, 0.0, False, 0)]


def test_a_kernel_reaches_the_fields_that_python_named():
    @kernel
    def pay_long_rides(rides: Records[Ride]) -> None:
        for at in range(len(rides)):
            rides[at].is_paid = rides[at].minutes > 5
            rides[at].riders |= 1 << 40

    rides = Ride.array([Ride(minutes=4.5, origin=3), Ride(origin=1, minutes=9.0, riders=1)])
    pay_long_rides(rides)
    assert type(rides) is np.ndarray
    assert rides.tolist() == [(3, 4.5, False, 2**40), (1, 9.0, True, 2**40 + 1)]


def test_what_no_kernel_could_hold_is_refused():
    with pytest.raises(TypeError, match=r"Named\.name must be int, Int64, float or bool"):

        class Named(Record):
            name: str

    with pytest.raises(TypeError, match="holds no Ride records"):
        Ride.typed(np.zeros(2))
