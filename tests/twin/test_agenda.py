from random import Random

from stellwerk.twin.agenda import Agenda, cancel


def test_actions_keep_their_order_among_many_that_are_cancelled():
    agenda, random, ran, kept = Agenda(), Random(1), [], []
    for number in range(1000):
        delay = random.randrange(50)
        timer = agenda.after(delay, lambda number=number: ran.append(number))
        if random.random() < 0.9:
            cancel(timer)
        else:
            kept.append((delay, number))
        assert agenda.next_time() == (min(kept)[0] if kept else None)
    agenda.run_until(50, lambda: None)
    assert ran == [number for _, number in sorted(kept)]
