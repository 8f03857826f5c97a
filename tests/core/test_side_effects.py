"""Global precisions, interrupts, threads, processes and the progress line."""

import io
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy as sp
from oracles import FINITE, TWO_SETS

import bdexact as bd
from bdexact.core import progress
from bdexact.engines import spectral

CHAIN = bd.Hahn(N=100, a="3/2", b="7/3").continuous()
ASK = {"start": 0, "end": 100, "time": "1/100"}
VALUE = "4.52793307274541358662926193071e-55"


@pytest.mark.parametrize("bits", [10, 3000])
def test_global_precisions_neither_matter_nor_change(bits):
    steps = TWO_SETS[1].discrete().mixing_time(start=3, epsilon="1e-20")
    with flint.ctx.workprec(bits), mpmath.workprec(bits):
        assert str(CHAIN.probability(**ASK, digits=30)) == VALUE
        assert TWO_SETS[1].discrete().mixing_time(start=3, epsilon="1e-20") == steps
        assert str(bd.QPochhammer(sp.S.Half, sp.S.Half, sp.oo).evalf(20)) == "0.28878809508660242128"
        with pytest.raises(bd.InputError):
            CHAIN.expectation(lambda state: "text", start=0, time=1, digits=5)
        assert (flint.ctx.prec, mpmath.mp.prec) == (bits, bits)


def test_an_interrupt_leaves_no_damage(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = flint.ctx.prec
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(spectral, "_is_settled", interrupt)
        CHAIN.probability(**ASK, digits=30)
    assert flint.ctx.prec == before
    with ThreadPoolExecutor(1) as other_thread:
        assert str(other_thread.submit(CHAIN.probability, **ASK, digits=30).result(timeout=60)) == VALUE


def test_threads_at_different_precisions():
    counts = [5, 400, 30, 150] * 4
    expected = {digits: CHAIN.probability(**ASK, digits=digits) for digits in counts}
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda digits: CHAIN.probability(**ASK, digits=digits), counts)) == [
            expected[d] for d in counts
        ]


def test_chains_and_results_cross_processes():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert str(pool.submit(CHAIN.probability, **ASK, digits=30).result()) == VALUE
        assert pool.submit(FINITE[0].verify).result().ok
    walk = bd.ehrenfest(4).discrete("1/8").symmetrised()
    assert len({walk, pickle.loads(pickle.dumps(walk)), walk.process.discrete("1/8")}) == 2
    law = TWO_SETS[0].continuous().distribution(start=0, time=1, states=range(3), digits=9)
    assert pickle.loads(pickle.dumps(law)).left_out == law.left_out


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_is_wiped(monkeypatch, on_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: on_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    CHAIN.probability(**ASK, digits=30)
    shown = stream.getvalue()
    assert ("modes: 0 of 101" in shown and shown.endswith(" \r")) if on_terminal else not shown
