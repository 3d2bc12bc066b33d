"""Answers with what Debian's ROS makes of each message described on standard input."""

import base64
import importlib
import io
import json
import sys
from typing import Any

import genpy.dynamic
import genpy.message
import yaml


def installed(name: str) -> Any:
    package, short = name.split("/")
    is_service = package == "std_srvs" or short.startswith("Reconfigure")
    return getattr(importlib.import_module(package + (".srv" if is_service else ".msg")), short)


def answer(question: dict[str, str]) -> dict[str, str]:
    name = question["Name"]
    known = installed(name)
    result = {"MD5": known._md5sum}
    if question["Definition"]:
        # This is how rosbag learns a type from a connection's definition.
        result["DefinitionMD5"] = genpy.dynamic.generate_dynamic(name, question["Definition"])[name]._md5sum
    if question["Fields"]:
        message, encoded = known(), io.BytesIO()
        genpy.message.fill_message_args(message, [yaml.safe_load(question["Fields"])])
        message.serialize(encoded)
        result["Encoded"] = base64.b64encode(encoded.getvalue()).decode()
    return result


json.dump([answer(question) for question in json.load(sys.stdin)], sys.stdout)
