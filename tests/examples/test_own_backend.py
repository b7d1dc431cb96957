from examples.own_backend import main


def test_the_back_end_conforms():
    assert main() == {}
