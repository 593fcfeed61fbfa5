"""One HTML page, with no script and nothing to fetch."""

from datetime import UTC, datetime

import jinja2
from markupsafe import Markup

from qetcheck.campaigns.findings import Stage, related
from qetcheck.campaigns.outline import MAIN_RESULTS
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.tally import Measure
from qetcheck.pictures import graphviz, lexer
from qetcheck.reports import charts, wording
from qetcheck.reports.summary import commonest
from semantics.core.errors import InputError


def page(record: Record) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"n": "{:,}".format, "commonest": commonest, "text": wording.printable}
    environment.filters["qet"] = lambda source: lexer.highlighted(wording.printable(source))
    environment.filters["drawn"] = _drawn
    environment.globals |= {"wording": wording, "charts": charts, "Measure": Measure, "zip": zip}
    programs = record.outline.on_programs
    timeline = [point for point in record.timeline if point[0] < record.seconds]
    subjects = record.outline.groups()
    leading = [name for title in MAIN_RESULTS for name in subjects.get(title, ())]
    return environment.get_template("report.html").render(
        record=record,
        started=datetime.fromtimestamp(record.started, UTC).strftime("%Y-%m-%d %H:%M UTC"),
        groups=related(record.causes()),
        incidents=record.triage.at(Stage.INCIDENT),
        features=record.tally.over(Measure.FEATURE, programs),
        sizes=charts.sizes(record.sizes(*programs)),
        throughput=charts.throughput([*timeline, (record.seconds, record.cases())]),
        highlighting=lexer.STYLE,
        subjects=subjects,
        leading=leading if record.settings.everything else list(record.outline.statements),
        main_results=MAIN_RESULTS,
    )


def _drawn(dot: str) -> Markup:
    try:
        return graphviz.inline_svg(dot)
    except InputError as error:
        why = wording.printable(error.message.partition(";")[0])
        return Markup('<p class="note">No graph: {}.</p>').format(why)
