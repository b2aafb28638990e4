"""Sets the figures out in words and tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from stellwerk.language import dated, later, numeral, tr, trc
from stellwerk.model.requests import Operation
from stellwerk.model.timetable import time_of_day
from stellwerk.model.units import Seconds
from stellwerk.report.bars import histogram
from stellwerk.report.document import Column, Part, Table, Text, Tile, Tiles
from stellwerk.report.figures import ON_TIME, Figures, Incident, Work, on_time

MOST_ROWS = 200  # of a list of single incidents
_LATEST = 10
_NONE = "–"
_OPERATIONS: dict[str, str] = {
    Operation.RELEASE_ROUTE: later("Auxiliary release of a route"),
    Operation.FORCE_POINTS: later("Forced throw of points"),
    Operation.RESET_SECTION: later("Reset of a section"),
    Operation.SUBSTITUTE_SIGNAL: later("Substitute signal Zs 1"),
}


def summary(figures: Figures) -> Iterator[Part]:
    run, delays, work = figures.run, figures.delays, figures.whole_work
    yield Text(tr("Operating report"), "caption")
    yield Text(run.layout, "title")
    started = dated(run.started)
    which = tr("Run {run} of {runs}, started {started}.", run=run.number, runs=figures.runs, started=started)
    period = tr("The journal holds no record for this period.")
    if figures.first and figures.last:
        start, end, length = time_of_day(figures.first[1]), time_of_day(figures.last[1]), figures.seconds / 60
        period = tr(
            "From {start} to {end} by the lab clock: {length:.0f} min.", start=start, end=end, length=length
        )
    yield Text(f"{which} {period}", "note")
    worst = max((abs(stop.error_mm) for stop in figures.stops), default=None)
    tiles = (
        Tile(_share(delays), tr("of arrivals on time")),
        Tile(f"{numeral(work.distance / 1000, ',.1f')} km", tr("driven in all")),
        Tile(_NONE if worst is None else f"{numeral(worst, '.1f')} mm", tr("largest stop error")),
        Tile(str(len(figures.alarms)), tr("alarms raised"), bool(figures.alarms)),
        Tile(str(len(figures.counted)), tr("counted operations")),
    )
    yield Tiles(tiles)
    if figures.accidents:
        yield Text(tr("Accidents that the twin found"), "heading")
        yield from _incidents(figures.accidents)


def punctuality(figures: Figures) -> Iterator[Part]:
    yield Text(tr("Punctuality"), "heading")
    if not (timed := [(a.delay, a) for a in figures.arrivals if a.delay is not None]):
        yield Text(tr("No arrival had a planned time."))
        return
    yield Text(tr("An arrival is on time if it is at most {limit:g} s late.", limit=ON_TIME), "note")
    trains = defaultdict(list)
    for delay, arrival in timed:
        trains[arrival.train].append(delay)
    rows = [
        (name, str(len(delays)), _share(delays), _signed(fmean(delays)), _signed(max(delays)))
        for name, delays in (*sorted(trains.items()), (tr("All trains"), figures.delays))
    ]
    heads = tr("Arrivals"), tr("On time"), tr("Mean delay (s)"), tr("Worst delay (s)")
    yield Table([_train(), *map(Column, heads)], rows, summed=True)
    yield histogram(tr("Arrivals by their delay (s)"), figures.delays, (-ON_TIME, ON_TIME, 15, 30, 60, 180))
    if late := sorted((pair for pair in timed if pair[0] > ON_TIME), reverse=True)[:_LATEST]:
        yield Text(tr("The latest arrivals"), "caption")
        named = _train(), Column(tr("Train number"), 1.2, False), Column(tr("Place of call"), 1.5, False)
        yield Table(
            [*named, *map(Column, (tr("Due at"), tr("Arrived at"), tr("Delay (s)")))],
            [
                (
                    a.train,
                    a.number,
                    a.place,
                    time_of_day(round(a.clock - d)),
                    time_of_day(a.clock),
                    _signed(d),
                )
                for d, a in late
            ],
        )


def energy(figures: Figures) -> Iterator[Part]:
    yield Text(tr("Energy"), "heading")
    if not figures.work:
        yield Text(tr("No journey has ended."))
        return
    basis = tr(
        "Traction work of the journeys that have ended, calculated for the prototype and not measured."
        " Planned is the work of their planned curves. Driven is what it takes to reach the speeds that were"
        " ordered, without resistance or gradient; each unplanned stop adds to it."
    )
    yield Text(basis, "note")

    def row(name: str, work: Work) -> tuple[str, ...]:
        specific = numeral(work.driven / work.distance * 1000 / 3.6, ".1f") if work.distance else _NONE
        sums = numeral(work.planned, ",.0f"), numeral(work.driven, ",.0f")
        return name, str(work.journeys), numeral(work.distance / 1000, ",.2f"), *sums, specific

    heads = (
        tr("Journeys"),
        tr("Distance (km)"),
        tr("Planned (J/kg)"),
        tr("Driven (J/kg)"),
        tr("Driven (Wh/tkm)"),
    )
    rows = [row(*each) for each in (*sorted(figures.work.items()), (tr("All trains"), figures.whole_work))]
    yield Table([_train(), *map(Column, heads, (0.8, 1.2, 1.3, 1.3, 1.4))], rows, summed=True)


def stop_errors(figures: Figures) -> Iterator[Part]:
    yield Text(tr("Stop errors"), "heading")
    if not figures.stops:
        yield Text(tr("The journal holds no measured stop. Only the twin knows where a train truly stands."))
        return
    basis = tr(
        "Measured by the twin, in millimetres on the model. A positive error is beyond the stop place."
    )
    yield Text(basis, "note")
    trains = defaultdict(list)
    for stop in figures.stops:
        trains[stop.train].append(stop)
    rows = []
    for name, stops in (*sorted(trains.items()), (tr("All trains"), figures.stops)):
        worst, mean = max(stops, key=lambda stop: abs(stop.error_mm)), fmean(stop.error_mm for stop in stops)
        rows.append((name, str(len(stops)), _signed(mean), _signed(worst.error_mm), worst.block))
    heads = tr("Stops measured"), tr("Mean (mm)"), tr("Largest (mm)")
    yield Table([_train(), *map(Column, heads), Column(tr("Largest in"), 1.3, False)], rows, summed=True)
    errors = (stop.error_mm for stop in figures.stops)
    yield histogram(tr("Stops by their error (mm)"), errors, (-30, -15, -5, 5, 15, 30))


def alarms(figures: Figures) -> Iterator[Part]:
    yield Text(tr("Alarms"), "heading")
    if figures.emergency_stops:
        yield Text(tr("Emergency stops of the whole railway: {n}.", n=figures.emergency_stops))
    if not figures.alarms:
        yield Text(tr("No alarm was raised."))
        return
    if len(figures.alarms) > _LATEST:
        counts = Counter(alarm.code for alarm in figures.alarms).most_common()
        yield Table([Column(tr("Code"), 4, False), Column(tr("How often"))], [(c, str(n)) for c, n in counts])
    yield from _incidents(figures.alarms)


def counted_operations(figures: Figures) -> Iterator[Part]:
    yield Text(tr("Counted operations"), "heading")
    if not figures.counted:
        yield Text(tr("No safeguard was overruled."))
        return
    texts = (tr("Counted operation"), 3.2), (tr("Applied to"), 1.8), (trc("report", "Reason"), 3.8)
    yield Table(
        [_time(), Column(tr("Counter"), 1.1), *(Column(head, width, False) for head, width in texts)],
        [
            (time_of_day(clock), str(number), tr(_OPERATIONS.get(operation, operation)), target, reason)
            for _, clock, operation, target, number, reason in figures.counted
        ],
    )


def _incidents(incidents: Sequence[Incident]) -> Iterator[Part]:
    columns = _time(), Column(tr("Code"), 2.5, False), Column(tr("Message"), 7.4, False)
    yield Table(columns, [(time_of_day(i.clock), i.code, i.message) for i in incidents[:MOST_ROWS]])
    if len(incidents) > MOST_ROWS:
        cut = tr(
            "These are the first {n} of {all}. The log export has them all.", n=MOST_ROWS, all=len(incidents)
        )
        yield Text(cut, "note")


def _train() -> Column:
    return Column(tr("Train"), 1.6, False)


def _time() -> Column:
    return Column(trc("report", "Time"), 1.2, False)


def _share(delays: Sequence[Seconds]) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{100 * on_time(delays) // len(delays)} %" if delays else _NONE


def _signed(value: float) -> str:
    return numeral(value, "+.1f" if round(value, 1) else "z.1f").replace("-", "−")
