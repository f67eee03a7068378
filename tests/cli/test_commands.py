import pytest

import evtlib as evt
from evtlib._book.cli import main
from evtlib._book.site import notebooks


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    evt.load_prices("KO", "PG").loc["2020":].to_csv("mine.csv")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "absent.csv"),
        ("mine.csv --world", "not both"),
        ("mine.csv --market GE", "no series called 'GE'"),
        ("mine.csv --start 2030", "choose a window"),
        ("mine.csv --weights KO", "pairs such as"),
        ("mine.csv --weights KO=nan", "pairs such as"),
        ("mine.csv --weights KO=1 KO=2", "twice"),
        ("mine.csv --lags KO=0.5", "pairs such as"),
        ("mine.csv -o .", "current folder"),
    ],
)
def test_build_refuses_with_one_message(mine, tmp_path, capsys, arguments, message):
    assert main(["build", *arguments.split()]) == 1
    error = capsys.readouterr().err
    assert message in error
    assert error.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["mine.csv"]


def test_build_passes_its_options_to_the_chapters(mine, monkeypatch):
    calls = []
    monkeypatch.setattr("evtlib._book.site.building.build_site", lambda *given: calls.append(given))
    options = "--market PG --end 2021 --weights KO=0.25 PG=0.75 --lags PG=1"
    assert main(["build", "mine.csv", *options.split()]) == 0
    assert calls[0][1] == {
        "data": "mine.csv",
        "market": "PG",
        "end": "2021",
        "weights": {"KO": 0.25, "PG": 0.75},
        "lags": {"PG": 1},
    }


def test_notebooks_never_overwrites(tmp_path, capsys):
    work = tmp_path / "02-tail-index.ipynb"
    work.write_text("my answers")
    assert main(["notebooks", str(tmp_path)]) == 0
    assert work.read_text() == "my answers"
    assert work.name in capsys.readouterr().out
    assert (tmp_path / "01-fat-tails.ipynb").exists()


def test_the_student_copy_has_an_answer_cell_for_each_exercise_and_no_solution(tmp_path):
    main(["notebooks", str(tmp_path), "--student"])
    chapters = sorted(tmp_path.glob("[0-9]*.ipynb"))
    assert chapters
    for path in chapters:
        text = "\n".join(cell.source for cell in notebooks.read(path).cells)
        assert text.count("# Your answer") == text.count("**Exercise ") >= 3
        assert "Show solution" not in path.read_text(encoding="utf-8")
