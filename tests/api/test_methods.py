import json
import pickle

from exactrisk import methods


def test_without_a_model_every_method_is_listed():
    found = methods()
    entries = {entry.name: entry for entry in found.methods}
    assert entries.keys() >= {"panjer", "fft", "waldmann-layers", "kornya", "recurrence"}
    assert {entry.applies for entry in found.methods} == {None}
    assert (entries["waldmann"].quantity, "order" in entries["kornya"].options) == ("cdf", True)
    assert pickle.loads(pickle.dumps(found)) == found
    assert len(json.loads(found.to_json())["methods"]) == len(found.to_frame()) == len(entries)


def test_with_a_model_each_refusal_has_its_reason():
    found = methods("example:recurrence")
    assert [entry.name for entry in found.methods if entry.applies] == ["recurrence"]
    assert all(entry.applies != bool(entry.reason) for entry in found.methods)
    assert repr(found) == "<MethodList: recurrence>"
