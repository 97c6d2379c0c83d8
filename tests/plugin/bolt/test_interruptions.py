"""A signal may arrive at any moment of a call to the database."""

import random
import signal
import sys
from contextlib import contextmanager, suppress
from threading import Timer, get_ident

import pytest

from neo4j_plugin.bolt.database import connect
from tests.processes import wait_for


@contextmanager
def signal_after(seconds, handler):
    before = signal.signal(signal.SIGTERM, handler)
    timer = Timer(seconds, signal.pthread_kill, (get_ident(), signal.SIGTERM))
    try:
        timer.start()
        yield
    finally:
        timer.join()
        signal.signal(signal.SIGTERM, before)


def use_in_every_way(database):
    database.write("MERGE (n:Person) SET n.seen = rand()")
    database.check_writable()
    database.describe()
    assert sum(map(len, database.stream("UNWIND range(1, 50) AS n RETURN n"))) == 50


def test_an_interruption_comes_out_as_itself_and_spoils_no_connection(db, login, monkeypatch):
    lost, chance = [], random.Random(0)
    # Python drops an interruption that arrives in a finalizer. The command repeats those.
    monkeypatch.setattr(sys, "unraisablehook", lost.append)
    with connect(login) as database:
        for turn in range(60):
            lost.clear()
            seconds = chance.uniform(0.005, 0.03)
            with suppress(KeyboardInterrupt), signal_after(seconds, signal.default_int_handler):
                while not lost:
                    use_in_every_way(database)
            assert all(each.exc_type is KeyboardInterrupt for each in lost)
            assert database.write("RETURN $turn", turn=turn)[0][0] == turn


def test_a_wait_for_a_lock_is_interrupted_only_by_a_handler_that_raises(db, login):
    db("CREATE (:Person {visits: 0})")
    visit = "MATCH (n:Person) SET n.visits = n.visits + 1"
    with connect(login) as database, db.driver.session() as session:
        blocker = session.begin_transaction()
        blocker.run(visit).consume()
        with pytest.raises(KeyboardInterrupt), signal_after(0.3, signal.default_int_handler):
            database.write(visit)
        ours = "SHOW TRANSACTIONS YIELD metaData WHERE metaData.pmgpSession IS NOT NULL"
        wait_for(lambda: not db(ours), 30)  # the server does not go on waiting either
        with signal_after(0.3, lambda *_: blocker.rollback()):
            database.write(visit)
    assert db.one("MATCH (n:Person) RETURN n.visits") == 1
