from stellwerk.files.layout import load_layout
from stellwerk.files.state import load_state, save_state
from stellwerk.model.events import Started


def test_the_next_call_is_kept_unless_its_train_or_place_is_gone(tmp_path):
    layout, file = load_layout("demo"), tmp_path / "state.yaml"
    kept = (("Railbus", 3), ("Goods", 0))
    gone = (("Scrapped", 1), ("Express", 2), ("Shunter", -1))
    save_state(file, layout, Started(tuple(layout.trains.values()), next_calls=kept + gone))
    assert load_state(file, layout).next_calls == kept
