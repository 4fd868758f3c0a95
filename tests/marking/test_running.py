"""How a submission is run, and what it can reach. `make test-marking` runs it."""

import os
import time
import zipfile
from pathlib import Path

import pytest
from coursework import CourseError, sandbox
from coursework.classroom import REPOSITORY, Classroom, write_key

pytestmark = pytest.mark.skipif(not os.environ.get("SELFSIM_ROUND"), reason="make test-marking")


@pytest.fixture
def room(tmp_path, monkeypatch):
    """A class inside a folder that Python needs, and reaches by a link."""
    (root := tmp_path / "modules/class").mkdir(parents=True)
    (root / "class.csv").write_text("id\n1\n")
    (tmp_path / "modules/local.py").touch()
    (tmp_path / "link").symlink_to(root.parent)
    monkeypatch.setenv("PYTHONPATH", f"{REPOSITORY}/lib:{REPOSITORY}:{tmp_path}/link")
    sandbox.probe.cache_clear()
    write_key(room := Classroom(root), "0" * 64, "beyond", "1")
    return room


def isolation(room, given=""):
    command, sentence = sandbox.choose(given, room.root)
    assert ("runs as you" in sentence) == (not command)
    return command if command or given else pytest.skip("needs bubblewrap")


def mark(room, layout, command=""):
    """Mark `criteria`, in cells that are each the name of one of ours, or else code."""
    from coursework.grader import autograde, release
    from nbformat import from_dict

    key = room.key("beyond", "1")
    ours = {cell.id: cell.source for cell in release(from_dict(key["notebook"])).cells}
    ours |= {c["id"]: c["source"] for c in key["notebook"]["cells"] if "answer-" in c["id"]}
    cells = [{"name": text, "code": True, "source": text.format_map(ours)} for text in layout]
    cells = [cell | {"source": ours.get(cell["name"], cell["source"])} for cell in cells]
    result, _ = autograde(cells, key, room.data_path("beyond", "1"), 60, command)
    assert result["marks"]["criteria"][0] == key["questions"][0]["marks"]
    return [note for note in result["notes"] if note.startswith("Cell")]


ANSWER, CHECK = "answer-criteria", "check-criteria"


@pytest.mark.parametrize("layout", [[CHECK, ANSWER, CHECK], [CHECK, ANSWER]])
def test_a_check_above_its_answer_costs_nothing(room, layout):
    assert not mark(room, ["setup", *layout])


@pytest.mark.parametrize(
    "line",
    [
        "import os; os.chdir('C:/Users/me')",
        "%cd /",
        "from google.colab import drive\ndrive.mount('/content')",
        "open('/Users/me/notes.txt')",
    ],
)
def test_a_line_for_the_students_machine_costs_nothing(room, line):
    rest = "\n{setup}\nss.fbm\nnp.load('C:/me/beyond.npz')"
    rest += "\nnp.savez('my_beyond.npz', own=1)\ndone = np.load('my_beyond.npz')['own']"
    notes = mark(room, [line + rest, "done, plt\n{answer-criteria}", CHECK])
    assert not [note for note in notes if note.startswith("Cell 2")]


def test_any_other_error_ends_its_cell(room):
    assert len(mark(room, [ANSWER, "1 / 0\ncriteria = None", CHECK])) == 1


@pytest.mark.parametrize("given", ["none", ""])
def test_pip_installs_nothing_and_costs_nothing(room, tmp_path, given):
    with zipfile.ZipFile(wheel := tmp_path / "link/tiny-1-py3-none-any.whl", "w") as file:
        file.writestr("tiny.py", "")
        file.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1")
        file.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        file.writestr("tiny-1.dist-info/RECORD", "")
    install = f"pip install --no-index --target target {wheel}"  # harmless, should it work
    code = f"import os, subprocess, sys\n%{install}\n!{install}\n"
    code += f"subprocess.check_call([sys.executable, '-m', *{install.split()}])\n"
    code += "assert not os.path.exists('target/tiny.py')\n{answer-criteria}"
    assert not mark(room, [code, CHECK], isolation(room, given))


def test_the_sandbox_shows_python_and_nothing_private(room, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(home := tmp_path / "modules/home"))
    home.mkdir()
    (home / "diary").touch()
    private = [home / "diary", room.root / "private", tmp_path / "link/class/private"]
    private += [REPOSITORY / "coursework", REPOSITORY / ".git"]
    command, network = isolation(room), "/proc/self/ns/net"
    code = f"""import glob, local, os, selfsim as ss
assert not any(map(os.path.exists, {list(map(str, private))}))
assert os.readlink("{network}") != "{os.readlink(network)}"
assert not os.access(ss.__file__, os.W_OK)
assert not glob.glob("**/*.ipynb", recursive=True)
ss.LikelihoodClustering().fit(data["paths"])
cache = glob.glob(os.environ["NUMBA_CACHE_DIR"] + "/*/*.nbc")
assert cache and max(map(os.path.getmtime, cache)) < os.path.getmtime("kernel.json")"""
    assert not mark(room, ["setup", code, ANSWER, CHECK], command)


def test_without_bubblewrap_the_lecturer_is_told(room, monkeypatch):
    monkeypatch.setenv("PATH", str(room.root))
    command, sentence = sandbox.choose("", room.root)
    assert not command and "runs as you" in sentence
    assert sandbox.choose("/usr/bin/env", room.root)[0] == "/usr/bin/env"


@pytest.mark.parametrize("given", ["no-such-program", "false", "true", "env 'unclosed"])
def test_a_sandbox_that_cannot_start_stops_at_once(given):
    start = time.monotonic()
    with pytest.raises(CourseError, match="SANDBOX"):
        sandbox.choose(given, Path("class"))
    assert time.monotonic() - start < 5
