import inspect
import re

import pytest

import lotwise
from lotwise import course, instances, models, plots


def public():
    for package in (lotwise, models, instances, plots, course):
        for name in package.__all__:
            value = getattr(package, name)
            if inspect.isclass(value) and issubclass(value, BaseException):
                continue
            yield value
            for member, method in inspect.getmembers(value, inspect.isroutine):
                if inspect.isclass(value) and member in vars(value) and member[0] != "_":
                    yield from [method] * callable(method)


@pytest.mark.parametrize("value", list(public()), ids=lambda value: value.__qualname__)
def test_each_argument_is_explained_in_order(value):
    text = re.split(r"^(?:Raises|Returns):", inspect.getdoc(value), flags=re.M)[0]
    explained = re.findall(r"^    \**(\w+): \S", text, re.M)
    assert explained == [name for name in inspect.signature(value).parameters if name != "self"]
