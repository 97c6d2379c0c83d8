"""Times as people save them."""

from datetime import UTC, date, datetime

import pandas
import pyarrow as pa
import pytest

from pmgp_core import InputError, max_clique

MOMENT = datetime(2021, 3, 14, 15, 9, 26, tzinfo=UTC)
MINUTE, DAY = MOMENT.replace(second=0), datetime(2021, 3, 14, tzinfo=UTC)


def read(*times, **options):
    """Return the first and last time of a group in which each member acts once."""
    table = pa.table({"node": list(map(str, range(len(times)))), "thing": ["x"] * len(times)})
    table = table.append_column("time", pa.array(times))
    [group] = max_clique(table, source="node", via="thing", time="time", **options).found
    return group.first, group.last


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (1615734566, MOMENT),
        ("1615734566.0", MOMENT),
        ("1.615734566E9", MOMENT),
        (MOMENT, MOMENT),
        (MOMENT.replace(tzinfo=None), MOMENT),
        (date(2021, 3, 14), DAY),
        ("2021-03-14", DAY),
        ("2021-03-14T15:09:26Z", MOMENT),
        ("2021-03-14 15:09:26", MOMENT),
        ("2021-03-14 15:09:26 UTC", MOMENT),
        ("2021-03-14T17:09:26+02:00", MOMENT),
        ("2021-03-14T16:09:26.000000000+01:00[Europe/Paris]", MOMENT),
        ("2021-03-14T15:09", MINUTE),
        ("2021/03/14 15:09", MINUTE),
        ("20210314T150926Z", MOMENT),
        ("14.03.2021 15:09:26", MOMENT),
        ("14/03/2021", DAY),
        ("3/14/2021 3:09:26 PM", MOMENT),
        ("3/14/21 15:09", MINUTE),
        ("14-Mar-2021", DAY),
        ("March 14th, 2021 at 3:09 pm", MINUTE),
        ("Sun Mar 14 15:09:26 +0000 2021", MOMENT),
        ("Sun, 14 Mar 2021 08:09:26 -0700 (PDT)", MOMENT),
        ("Sun, 14 Mar 2021 10:09:26 EST", MOMENT),
        ("14/Mar/2021:15:09:26 +0000", MOMENT),
    ],
    ids=str,
)
def test_a_time_is_read(written, meant):
    assert read(written, written) == (meant, meant)


def test_one_row_settles_the_order_of_day_and_month_for_all():
    assert read("01/02/2021", "14/03/2021") == (datetime(2021, 2, 1, tzinfo=UTC), DAY)
    assert read("01/02/2021", "03/14/2021") == (datetime(2021, 1, 2, tzinfo=UTC), DAY)


@pytest.mark.parametrize(
    ("times", "words", "remedy", "last"),
    [
        (["01/02/2021", "03/04/2021"], "'dmy'` or `date_order='mdy'", {"date_order": "dmy"},
         datetime(2021, 4, 3, tzinfo=UTC)),
        (["14/03/21", "14/03/21"], "'dmy'` or `date_order='ymd'", {"date_order": "dmy"}, DAY),
        ([1615734566000] * 2, "time_unit='ms'", {"time_unit": "ms"}, MOMENT),
        ([20210314] * 2, "date_order='ymd'", {"date_order": "ymd"}, DAY),
        (["2021-03-14", "2021-03-14", "never"], "'never'.*`missing`", {"missing": "never"}, DAY),
    ],
)  # fmt: skip
def test_a_doubt_is_refused_with_the_option_that_settles_it(times, words, remedy, last):
    with pytest.raises(InputError, match=words):
        read(*times)
    assert read(*times, **remedy)[1] == last


@pytest.mark.parametrize(
    "times",
    [
        ["14/03/2021", "03/14/2021"],
        ["2021-02-30", "2021-02-28"],
        ["15:09:26", "15:09:27"],
        ["2021-03-14 15:09 IST"] * 2,
        [True, False],
        ["", "NA"],
    ],
    ids=str,
)
def test_what_is_no_time_is_refused(times):
    with pytest.raises(InputError, match="`time`"):
        read(*times)


def test_the_times_of_plain_links(pmgp, tmp_path):
    rows = (
        "source,target,at\na,b,2021-01-02\nb,c,2021-01-05\nc,a,\nc,d,2022-01-01\na,a,2020-01-01\n"
    )
    (file := tmp_path / "calls.csv").write_text(rows)
    result = pmgp("solve", file, "--time", "at", "--json").json
    assert result["found"][0] == {
        "rank": 1, "members": ["a", "b", "c"], "size": 3, "value": 3,
        "first": "2021-01-02T00:00:00+00:00", "last": "2021-01-05T00:00:00+00:00",
    }  # fmt: skip
    assert result["missing_times"] == 1
    frame = pandas.read_csv(file, parse_dates=["at"])
    assert max_clique(frame, time="at").to_dict()["found"] == result["found"]


def test_plain_links_with_times_on_spark(spark):
    rows = [(1, 2, "13/01/2021"), (2, 3, "01/02/2021"), (3, 1, None), (3, 4, "01/01/2022")]
    frame = spark.createDataFrame(rows, "src long, dst long, at string")
    [group] = max_clique(frame, time="at", method="pmgp-smc").found
    assert (group.first.date(), group.last.date()) == (date(2021, 1, 13), date(2021, 2, 1))
