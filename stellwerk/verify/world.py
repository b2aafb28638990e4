"""The box and the truth together: every step that can come next."""

from collections.abc import Iterator, Sequence
from functools import cache

from stellwerk.interlocking.locks import Hold
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie, Passage
from stellwerk.verify import judge
from stellwerk.verify.cast import Actor, stray_places
from stellwerk.verify.signaller import Answer, BoxState, Signaller
from stellwerk.verify.steps import Act, Finding, Step
from stellwerk.verify.truth import Blades, Facts, Physics, Run, Shield

State = tuple[BoxState, tuple[Run, ...], Blades, str | None]  # the last is where a stray vehicle stands
Successor = tuple[Step, State, Finding | None]

_GRANTS = (Act.REQUEST, Act.REVERSE, Act.RUN_ON)


class World:
    def __init__(self, layout: Layout, cast: Sequence[Actor]) -> None:
        self._layout = layout
        self._cast = cast
        self._movers = [n for n, actor in enumerate(cast) if actor.moves]
        self._physics = Physics(layout.track)
        self._on_blades = cache(judge.on_blades)
        self._step = cache(Step)
        self._sharing = {name for s in layout.sensors.values() if len(s.covers) > 1 for name in s.covers}
        self.signaller = Signaller(layout, cast)

    def starts(self) -> Iterator[State]:
        """The layout as its file has it, and then with an unidentified vehicle on each detector in turn."""
        runs = tuple(self._physics.run(a.name, a.length, Facts((a.start,))) for a in self._cast)
        blades = self._physics.blades(frozenset(), frozenset())
        for stray in (None, *stray_places(self._layout, self._cast)):
            yield self.signaller.start(stray), runs, blades, stray

    def finding(self, state: State) -> Finding | None:
        _, runs, blades, stray = state
        found = judge.on_track(runs, stray)
        for n in self._movers:
            found = found or self._on_blades(runs[n], blades)
        return found

    def tidy(self, state: State) -> State:
        """Forgets how idle points lie. A route must then throw them and wait, so no behaviour is lost."""
        box, idle = self.signaller.tidy(state[0])
        return (box, state[1], self._physics.forget(state[2], idle), state[3]) if idle else state

    def successors(self, state: State, *, merging: bool) -> Iterator[Successor]:
        """Each with what is wrong about the step itself.

        ``merging`` leaves out two kinds of step. One is a harmless throw that ``tidy`` would undo. The other
        is what others do while the box has yet to learn of a train's step: they could as well do it before.
        """
        box, runs, blades, stray = state
        movers = self._movers[:1] if stray else self._movers
        if merging:
            for n in movers:
                facts = runs[n].facts
                if (facts.unseen or facts.left) and self._is_alone(runs[n]):
                    yield from self._of_train(state, n)
                    return
        for n in movers:
            yield from self._of_train(state, n)
        signaller = self.signaller
        for points, lie in blades.in_motion:
            answer = signaller.report(box, self._step(Act.ARRIVE, "", points, lie))
            yield self._follow(answer, runs, self._physics.arrive(blades, points, lie), stray)
        for step in signaller.throws(box):
            idle = merging and signaller.is_idle(box, step.element)
            if not (idle and step.lie) or judge.on_throw(step.element, step.lie, runs, stray):
                yield self._follow(signaller.report(box, step), runs, blades, stray)

    def _of_train(self, state: State, n: int) -> Iterator[Successor]:
        box, runs, blades, stray = state
        physics, signaller, run = self._physics, self.signaller, runs[n]
        facts = run.facts
        if moved := physics.enter(run):
            step = self._step(Act.ENTER, run.name, facts.route[0].element)
            yield step, (box, _with(runs, n, moved), blades, stray), None
        if moved := physics.leave(run):
            step = self._step(Act.LEAVE, run.name, facts.body[0].element)
            yield step, (box, _with(runs, n, moved), blades, stray), None
        if facts.unseen:
            answer = signaller.report(box, self._step(Act.SEE_ENTER, run.name, facts.body[-1].element))
            yield self._follow(answer, _with(runs, n, physics.amend(run, unseen=False)), blades, stray)
        if facts.left:
            step = self._step(Act.SEE_LEAVE, run.name, facts.left)
            answer = signaller.report(box, step, self._reads_free(facts.left, runs))
            if answer.after.memory.holds[n].path[0].element != facts.left:
                yield self._follow(answer, _with(runs, n, physics.amend(run, left="")), blades, stray)
        at_rest = not (facts.unseen or facts.left)
        for answer in signaller.orders(box, n) if at_rest or run.name in box.memory.staged else ():
            if at_rest or answer.step.act is Act.RUN_ON:
                yield self._follow(answer, _with(runs, n, self._obey(answer, runs, n)), blades, stray)

    def _is_alone(self, run: Run) -> bool:
        """Its steps change no detector that covers other track as well."""
        return run.facts.left not in self._sharing and run.under.isdisjoint(self._sharing)

    def _reads_free(self, element: str, runs: Sequence[Run]) -> bool:
        sensor = self._layout.detector.get(element)
        covers = self._layout.sensors[sensor].covers if sensor else ()
        return all(run.under.isdisjoint(covers) for run in runs)

    def _obey(self, answer: Answer, runs: Sequence[Run], number: int) -> Run:
        """What the train has been promised after one of its own orders."""
        amend, run, step = self._physics.amend, runs[number], answer.step
        if step.act is Act.WAIT:
            return amend(run, overlap=())
        if step.act not in _GRANTS:
            return amend(run, route=(), cleared=0, overlap=(), shields=frozenset())
        facts, holds = run.facts, answer.after.memory.holds
        body = (facts.body[-1].reversed(),) if step.act is Act.REVERSE else facts.body
        shields = facts.shields | self._physics.shields(step.stage)
        if shields:
            shields = _without_excused(shields, holds, number, step.stage)
        overlap = holds[number].overlap
        return amend(run, body=body, route=facts.route + step.stage, overlap=overlap, shields=shields)

    def _follow(self, answer: Answer, runs: tuple[Run, ...], blades: Blades, stray: str | None) -> Successor:
        """Points and signals do as the box says."""
        step, box, thrown = answer
        finding = None
        for points, lie in thrown:
            finding = finding or judge.on_throw(points, lie, runs, stray)
            blades = self._physics.throw(blades, points, lie)
        for n in self._movers:
            hold, facts = box.memory.holds[n], runs[n].facts
            cleared = max(0, len(facts.route) - (len(hold.path) - 1 - hold.cleared))
            if cleared != facts.cleared:
                runs = _with(runs, n, self._physics.amend(runs[n], cleared=cleared))
        return step, (box, runs, blades, stray), finding


def _with(runs: tuple[Run, ...], number: int, run: Run) -> tuple[Run, ...]:
    return (*runs[:number], run, *runs[number + 1 :])


def _without_excused(
    shields: frozenset[Shield], holds: Sequence[Hold], number: int, stage: Sequence[Passage]
) -> frozenset[Shield]:
    """Points that are needed the other way cannot protect as well."""
    needed: set[tuple[str, Lie | None]] = set()
    new = {passage.element for passage in stage}
    for n, hold in enumerate(holds):
        needed.update(
            (p.element, p.lie) for p in (*(hold.path if n == number else hold.ahead), *hold.overlap)
        )
        needed.update(
            (flank.points, flank.lie) for flank in hold.flanks if n != number or flank.protects not in new
        )
    locked = {(flank.points, flank.lie) for flank in holds[number].flanks}
    # Of two lies that the train itself needs, the interlocking may choose one.
    needed |= locked & {(shield.points, shield.lie) for shield in shields}
    if any((shield.points, shield.lie.other) in needed for shield in shields):
        needed |= locked  # what it locks in their place may be in the way of yet others
    return frozenset(shield for shield in shields if (shield.points, shield.lie.other) not in needed)
