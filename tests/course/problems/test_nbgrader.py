"""The solutions as sources for the real nbgrader. Most of this needs the `nbgrader` extra."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig

import nbformat
import pytest

from coursekit.course.problems import problem_sets
from scripts.homework_cells import SOLUTION, role
from scripts.make_exercises import ROOT

SETS = problem_sets()
GRADED = SETS[3]
PAGE = (ROOT / "docs" / "nbgrader.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def api():
    return pytest.importorskip("nbgrader.api")


def nbgrader(course, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments, "--CourseDirectory.course_id=course"]
    # nbgrader starts alembic by name, and the environment may not be activated.
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    private = {"JUPYTER_CONFIG_DIR": str(course / "settings"), "PATH": path}
    done = subprocess.run(
        command, cwd=course, env=os.environ | private, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def course(api, tmp_path_factory):
    """Each set is an assignment, and all have been generated."""
    course = tmp_path_factory.mktemp("course")
    for each in SETS.values():
        (course / "source" / each.name).mkdir(parents=True)
        shutil.copy(ROOT / "solutions" / f"{each.name}.ipynb", course / "source" / each.name)
    nbgrader(course, "generate_assignment", "--assignment=*")
    return course


def read(course, stage, problem_set):
    return nbformat.read(course / stage / problem_set.name / f"{problem_set.name}.ipynb", 4)


@pytest.mark.parametrize("problem_set", SETS.values(), ids=lambda each: each.name)
def test_the_release_has_the_points_and_none_of_the_answers(api, course, problem_set):
    source, release = (read(course, stage, problem_set) for stage in ("source", "release"))
    for original, released in zip(source.cells, release.cells, strict=True):
        assert not released.get("outputs")
        assert "ck.require" not in released.source
        if role(original) == "explanation":
            assert released.source == ""
        if role(original) == "answer":
            assert released.source.startswith(SOLUTION.split(original.source)[0])
            assert released.source.endswith("raise NotImplementedError()")
    with api.Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        possible = book.find_assignment(problem_set.name).max_score
    assert possible == sum(problem.points for problem in problem_set.problems)


def test_the_solution_gets_full_marks_and_the_blank_gets_none(api, course):
    blank, solved, one_wrong = (read(course, "release", GRADED) for _ in range(3))
    for place, cell in enumerate(read(course, "source", GRADED).cells):
        if role(cell) == "answer":
            solved.cells[place].source = cell.source
            one_wrong.cells[place].source = cell.source.replace("np.std(ranges)", "np.var(ranges)")
    assert one_wrong != solved
    for student, notebook in {"blank": blank, "solved": solved, "one_wrong": one_wrong}.items():
        folder = course / "submitted" / student / GRADED.name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{GRADED.name}.ipynb")
    nbgrader(course, "autograde", GRADED.name)

    checked = sum(problem.points for problem in GRADED.problems if not problem.written)
    with api.Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        scores = {s.student_id: s.score for s in book.assignment_submissions(GRADED.name)}
        grades = book.find_submission_notebook(GRADED.name, GRADED.name, "solved").grades
        waiting = sum(grade.max_score for grade in grades if grade.needs_manual_grade)
    assert scores == {"blank": 0, "solved": checked, "one_wrong": checked - 2}
    assert waiting == sum(problem.points for problem in GRADED.problems if problem.written)


def copy_as_documented(course):
    copy = shlex.split(re.search(r"jupyter (nbconvert .*)", PAGE.replace("\\\n", ""))[1])
    copy[1] = copy[1].replace("PATH", str(ROOT))
    subprocess.run([sys.executable, "-m", *copy], cwd=course, check=True, capture_output=True)
    (source,) = course.glob("source/set03/*.ipynb")
    return source


def test_the_documented_copy_leaves_out_the_mark_schemes_and_nothing_else(tmp_path):
    source = copy_as_documented(tmp_path)
    original = nbformat.read(ROOT / "solutions" / source.name, 4).cells
    kept = [cell.id for cell in original if role(cell) != "explanation"]
    assert len(kept) < len(original)
    assert [cell.id for cell in nbformat.read(source, 4).cells] == kept


def test_the_documented_steps_fail_a_blank_sheet(api, tmp_path):
    (tmp_path / "nbgrader_config.py").write_text(re.search(r"```python(.*?)```", PAGE, re.S)[1])
    source = copy_as_documented(tmp_path)
    nbgrader(tmp_path, "generate_assignment", "set03")
    assert "VALIDATION FAILED" in nbgrader(tmp_path, "validate", f"release/set03/{source.name}")
