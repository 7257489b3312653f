import base64

import pytest

from documents.markup.shapes import Shape, ShapeError
from tests.support.photos import photo

BOX = {"kind": "box", "paths": [[[1, 2], [3, 4]]]}


def test_a_shape_is_tidied_and_survives_json():
    picture = base64.b64encode(photo("PNG")).decode()
    shape = Shape.from_json({"kind": "stamp", "paths": [[[1.006, 2], [3, 4]]], "colour": "#AA0000", "picture": picture})
    assert (shape.paths, shape.colour) == ((((1.01, 2), (3, 4)),), "#aa0000")
    assert Shape.from_json(shape.as_json()) == shape


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"author": "me"}, "no field"),
        ({"kind": "star"}, "kind of markup"),
        ({"kind": ["box"]}, "kind of markup"),
        ({"colour": "red"}, "colour"),
        ({"colour": "#d00000\n"}, "colour"),
        ({"size": 0}, "size"),
        ({"size": True}, "size"),
        ({"size": float("nan")}, "size"),
        ({"rotation": 45}, "rotation"),
        ({"text": "a\0"}, "ordinary text"),
        ({"text": "a" * 2001}, "ordinary text"),
        ({"kind": "picture"}, "no picture"),
        ({"picture": "not base64"}, "PNG"),
        ({"picture": base64.b64encode(photo("JPEG")).decode()}, "PNG"),
        ({"paths": None}, "too few or too many"),
        ({"kind": "callout"}, "too few or too many"),
        ({"kind": "pen", "paths": [[[0, 0]] * 7000] * 3}, "too few or too many"),
        ({"paths": [[[1, 2], [3, "4"]]]}, "two numbers"),
        ({"paths": [[[1, 2], [3, float("inf")]]]}, "two numbers"),
        ({"paths": [[[1, 2], [3, 4, 5]]]}, "two numbers"),
    ],
)
def test_a_refusal_names_its_cause(change, message):
    with pytest.raises(ShapeError, match=message):
        Shape.from_json(BOX | change)


def test_only_an_object_is_a_shape():
    with pytest.raises(ShapeError, match="must be an object"):
        Shape.from_json([BOX])
