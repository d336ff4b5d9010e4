"""The shipped data dictionaries."""

from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from venuekit_tools.serve.dictionaries import VERSIONS, dictionary_path
from venuekit_tools.serve.dictionaries.command import dictionary
from venuekit_tools.serve.dictionaries.generate import to_xml
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.services.values import ServiceMsgType, ServiceTag


def constants(*classes):
    return {str(value) for each in classes for name, value in vars(each).items() if name.isupper()}


@pytest.mark.parametrize("version", VERSIONS)
def test_the_command_prints_a_file_that_is_current(version):
    printed = CliRunner().invoke(dictionary, [version]).output
    assert printed == to_xml(version), "run python -m venuekit_tools.serve.dictionaries.generate"
    path = CliRunner().invoke(dictionary, [version, "--path"]).output
    assert path == f"{dictionary_path(f'FIX.{version}')}\n"


def test_every_tag_and_message_that_the_server_knows_is_there():
    roots = [ElementTree.parse(dictionary_path(version)).getroot() for version in VERSIONS]
    tags = {field.get("number") for root in roots for field in root.find("fields")}
    assert constants(Tag, ServiceTag) - tags == set()
    for root in roots:
        types = {message.get("msgtype") for message in root.find("messages")}
        assert constants(MsgType, ServiceMsgType) - types == set()
        for layout in (*root.iter("message"), *root.iter("group")):
            names = [member.get("name") for member in layout]
            assert len(names) == len(set(names)), layout.get("name")
