"""What the data leave open and only the user can say. All the questions are put at once."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from lotwise.core.errors import InputError, LotwiseError, shortened
from lotwise.files.reading import notes


@dataclass(frozen=True)
class Question:
    """`answers` has each flag that settles it, and when to use that one.

    `about` has the columns and grids whose reading waits for the answer.
    """

    text: str
    answers: Mapping[str, str]
    about: Sequence[object] = ()

    def __str__(self) -> str:
        width = max(map(len, self.answers), default=0)
        lines = [f"    {flag:{width}}   {when}".rstrip() for flag, when in self.answers.items()]
        return "\n".join([self.text, *lines])


class Unanswered(InputError):
    """The reading cannot go on without an answer to the questions so far."""


def flag(name: str, value: str) -> str:
    """Ready to paste into a shell."""
    if name == "set" and re.fullmatch(r"[\w.=-]+", value, re.ASCII):
        return f"--{name} {value}"
    has_shell_signs = re.search(r'["`\\]|\$[\w({]|!(?!=)', value)
    return f"--{name} {shlex.quote(value)}" if has_shell_signs else f'--{name} "{value}"'


def ask(text: str, answers: Mapping[str, str], about: Sequence[object] = ()) -> None:
    """The caller goes on with any likely answer, but only to find the other questions."""
    question = Question(text, answers, about)
    noted = notes.current()
    if not noted.gathers_questions:
        raise InputError(str(question))
    if all(earlier.answers != answers for earlier in noted.questions):
        noted.questions.append(question)


def guess(text: str, answers: Mapping[str, str]) -> None:
    """A likely reading is assumed. But with a saved reading, nothing is guessed."""
    if notes.current().follows:
        ask(f"{text} The saved reading does not say.", answers)
    else:
        notes.assume(f"{text} If that is wrong, add {list(answers)[-1]}")


def require_answers() -> None:
    if notes.current().questions:
        raise Unanswered


@contextmanager
def gathering() -> Iterator[None]:
    """Ends in one error that has all the questions, and any fault that stopped the reading."""
    noted = notes.current()
    noted.gathers_questions = True
    try:
        yield
    except Unanswered:
        pass
    except LotwiseError as error:
        noted.fault = str(error)
        if not noted.questions:
            raise
    finally:
        noted.gathers_questions = False
    if noted.questions:
        raise InputError(listed(noted.questions, noted.fault))


def listed(questions: Sequence[Question], fault: str = "") -> str:
    lines = [str(questions[0])]
    if len(questions) > 1:
        numbered = [f"{n}. {question}" for n, question in enumerate(questions, 1)]
        lines = [f"{len(questions)} questions about the data:", *shortened(numbered)]
    if fault:
        lines.append(f"An answer may also mend this: {fault}")
    return "\n".join(lines)
