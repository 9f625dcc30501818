import inspect
import pydoc
import re

import pytest
from pydantic import BaseModel

import xladdin
from xladdin import Basis, Parameters
from xladdin.jobs.estimate.inputs import EstimateContract, EstimateOptions
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.value.market import Hedging

PUBLIC = [each for name in xladdin.__all__ if callable(each := getattr(xladdin, name))]


def help_of(thing):
    return pydoc.render_doc(thing, renderer=pydoc.plaintext)


def words_of(thing):
    return " ".join(help_of(thing).replace("|", " ").split())


def keys_in(group):
    for name, field in group.model_fields.items():
        yield name
        if name == "market" and group is Hedging:  # which has help of its own
            continue
        for inner in getattr(field.annotation, "__args__", [field.annotation]):
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                yield from keys_in(inner)


@pytest.mark.parametrize("thing", PUBLIC)
def test_help_is_short_and_has_none_of_the_librarys(thing):
    text = help_of(thing)
    assert len(text.splitlines()) < 250
    assert not re.search("model_validate|Annotated|_SupportsArray", text)


@pytest.mark.parametrize("function", [each for each in PUBLIC if inspect.isfunction(each)])
def test_a_function_names_each_argument_and_its_result(function):
    signature, described = inspect.signature(function), function.__doc__.partition("Args:")[2]
    for name, parameter in signature.parameters.items():
        assert parameter.kind != parameter.VAR_KEYWORD
        assert re.search(rf"\b{name}[,:]", described), name
    assert "Returns:" in described or signature.return_annotation == "None"


@pytest.mark.parametrize(
    ("thing", "groups"),
    [
        (Basis, [Basis]),
        (Parameters, [Parameters]),
        (xladdin.Market, [xladdin.Market]),
        (xladdin.price, [Policy, PriceOptions]),
        (xladdin.estimate, [EstimateContract, EstimateOptions]),
    ],
)
def test_help_lists_every_key(thing, groups):
    heads = re.findall(r"^ +([\w, ]+): ", thing.__doc__, re.MULTILINE)
    listed = {key for head in heads for key in head.split(", ")}
    assert {key for group in groups for key in keys_in(group)} <= listed


@pytest.mark.parametrize(
    ("thing", "entry"),
    [
        (
            Basis,
            "mortality_multiple: Times the table's rates. A number from 0 to 10. Default: 1.0.",
        ),
        (Basis, "A number from 0 to 150. Default: at once. gapv_rate:"),
        (Basis, "or a table of your own. Needed."),
        (Basis, "account. True or False. Default: False."),
        (Basis, "capital: The C-3 charge. An optional dictionary with these keys: tax_rate:"),
        (Parameters, "Also called m. A number from 0 to 100. Default: 0.25, 7.0, 10.0."),
        (Parameters().rates, "Also called Beta1. A number from 0 to 1. Default: 0.00509."),
        (xladdin.price, "base: One of rollup, ratchet. Needed."),
    ],
)
def test_a_key_has_its_meaning_limits_and_default(thing, entry):
    assert entry in words_of(type(thing) if isinstance(thing, BaseModel) else thing)


def test_a_groups_signature_has_its_keys_even_after_use():
    basis = Basis(mortality="iam2012")
    parameters = inspect.signature(Basis).parameters
    assert list(parameters) == list(basis.model_dump())
    assert parameters["mortality"].default is inspect.Parameter.empty
    defaults = {name: each.default for name, each in parameters.items()}
    assert Basis(**defaults | {"mortality": "iam2012"}) == basis.changed(years=30)


def test_a_basis_can_be_extended_with_plain_fields():
    class Noted(Basis):
        note: str = ""

    assert repr(Noted(mortality="iam2012", note="Q4")) == "Noted(mortality='iam2012', note='Q4')"
    Noted.__doc__ = "With a note."
    assert "With a note. Keys: measure:" in words_of(Noted)


def test_a_misspelt_argument_gets_a_suggestion(tmp_path):
    with pytest.raises(xladdin.InputError, match=r"digts: .* Did you mean digits\?"):
        xladdin.generate_files(tmp_path, start=202512, digts=4)
