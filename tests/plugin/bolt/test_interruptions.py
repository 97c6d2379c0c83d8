"""A signal may strike anywhere inside the driver."""

import random
import signal
from contextlib import contextmanager
from threading import Timer, get_ident

import pytest

from neo4j_plugin.bolt.database import connect


@contextmanager
def signal_after(seconds, handler):
    before = signal.signal(signal.SIGTERM, handler)
    timer = Timer(seconds, signal.pthread_kill, (get_ident(), signal.SIGTERM))
    try:
        timer.start()
        yield
    finally:
        timer.join()
        assert signal.signal(signal.SIGTERM, before) is handler


def use_in_every_way(database):
    database.write("MERGE (n:Person) SET n.seen = rand()")
    database.check_writable()
    database.describe()
    assert sum(map(len, database.stream("UNWIND range(1, 50) AS n RETURN n"))) == 50


@pytest.mark.filterwarnings(
    "ignore::pytest.PytestUnraisableExceptionWarning"
)  # struck in a __del__
def test_an_interruption_comes_out_as_itself_and_spoils_no_connection(db, login):
    def use_until_interrupted(seconds):
        with signal_after(seconds, signal.default_int_handler):
            for _ in range(1000):
                use_in_every_way(database)

    chance = random.Random(0)
    with connect(login) as database:
        for turn in range(60):
            with pytest.raises(KeyboardInterrupt):
                use_until_interrupted(chance.uniform(0.005, 0.03))
            assert database.write("RETURN $turn", turn=turn)[0][0] == turn


def test_a_wait_for_a_lock_is_interrupted_only_by_a_handler_that_raises(db, login):
    db("CREATE (:Person {visits: 0})")
    visit = "MATCH (n:Person) SET n.visits = n.visits + 1"
    with connect(login) as database, db.driver.session() as session:
        blocker = session.begin_transaction()
        blocker.run(visit).consume()
        with pytest.raises(KeyboardInterrupt), signal_after(0.3, signal.default_int_handler):
            database.write(visit)
        with signal_after(0.3, lambda *_: blocker.rollback()):
            database.write(visit)
    assert db.one("MATCH (n:Person) RETURN n.visits") == 1
