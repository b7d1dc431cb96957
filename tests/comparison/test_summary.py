"""The summary and the tables of a report."""

import re

import pytest
from markdown_it import MarkdownIt

import sdpjordan as sj
from sdpjordan.cli.report_tables import as_latex, as_markdown, as_text, tables
from sdpjordan.comparison.outcome import unanswered
from sdpjordan.comparison.records import record_of, with_speedups

LIMIT = 15.0


def pair(file, status, seconds, claim=None, objective=None):
    """A solver alone that ends so, and with the reduction finds the value 2 in 3 s."""
    alone = unanswered(status, "", seconds) | {"claim": claim or status, "objective": objective}
    ours = unanswered("optimal", "", 3.0) | {"claim": "optimal", "objective": 2.0}
    return [record_of(file, "scs", way, run, LIMIT) for way, run in ((False, alone), (True, ours))]


RECORDS = with_speedups(
    [
        *pair("right", "optimal", 6.0, objective=2.0),
        *pair("rough", "inaccurate", 1.0, "optimal", 2.0001),
        *pair("off", "inaccurate", 1.0, "optimal", 2.1),
        *pair("ray", "inaccurate", 1.0, "primal_infeasible"),
        *pair("slow", "limit_reached", LIMIT),
        *pair("capped", "limit_reached", 0.5),
    ]
)


def test_the_counts_and_the_shifted_mean():
    unread = record_of("bad", "scs", False, unanswered("refused", ""), LIMIT)
    alone, reduced = sj.summarize([*RECORDS, unread])
    assert [alone[key] for key in ("files", "solved", "inaccurate", "wrong")] == [6, 1, 1, 2]
    assert alone["seconds"] == pytest.approx((7 * 16**5) ** (1 / 6) - 1)
    assert (reduced["solved"], reduced["wrong"], reduced["seconds"]) == (6, 0, pytest.approx(3))
    assert sj.summarize(RECORDS, shift=1e9)[0]["seconds"] == pytest.approx(13.5, 1e-4)
    with pytest.raises(sj.InputError, match="shift"):
        sj.summarize(RECORDS, shift=0)


def test_a_late_answer_costs_no_more_than_none():
    late = pair("late", "optimal", LIMIT + 1, objective=2.0)
    assert sj.summarize(late)[0]["seconds"] == pytest.approx(LIMIT)


def test_only_a_run_that_is_out_of_time_gives_a_bound():
    assert [" ".join(line.split()) for line in as_text(tables(RECORDS)[0]).splitlines()[2:]] == [
        "right 6.00 3.00 2.0×",
        "rough (1.00) 3.00",
        "off wrong 3.00",
        "ray wrong 3.00",
        "slow timeout 3.00 > 5.0×",
        "capped limit 3.00",
    ]


NAMES = ["a|b", "<b>x", "[a](b)", "*a*_b_`c`~~d~~", r"\input{x}%&$#^~", "&amp;", "[1]--é☃", "a\nb"]


def named():
    return tables([run for name in NAMES for run in pair(name, "optimal", 1.0, objective=2.0)])[0]


def test_a_name_stays_text_in_markdown():
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(as_markdown(named()))
    cells = [tokens[k + 2].children for k, token in enumerate(tokens) if token.type == "tr_open"]
    expected = [[("text", name.replace("\n", r"\n"))] for name in NAMES]
    assert [[(part.type, part.content) for part in cell] for cell in cells[1:]] == expected


def test_a_name_stays_text_in_latex():
    rows = as_latex(named()).split("\\hline\n")[2].splitlines()
    assert len(rows) == len(NAMES)
    for row in rows:
        name, *figures = re.split(r"(?<!\\)&", row)
        bare = re.sub(r"\\(textbackslash|textbar|\^|~)\{\}|\\[#$%&_{}]|\$[<>]\$", "", name)
        assert len(figures) == 3 and not re.search(r"^[\[*]|--|[\\#$%&_^~<>|☃]", bare)
