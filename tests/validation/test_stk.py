"""Windows against STK's."""

from tests.validation import stk


def assert_agrees(agreement, count, edges_s):
    assert (agreement.matched, agreement.missed, agreement.invented) == (count, [], [])
    assert agreement.worst_s <= edges_s


def test_stk_us_grid(reference_data):
    assert_agrees(stk.us_grid(reference_data), 630, 0.2)


def test_stk_us_grid_needs_the_j2000_frame(reference_data):
    assert stk.us_grid(reference_data, frame="teme").missed


def test_stk_global_grid(reference_data):
    assert_agrees(stk.global_grid(reference_data), 499, 2)


def test_stk_svalbard(reference_data):
    assert_agrees(stk.svalbard(reference_data), 15, 0.1)
