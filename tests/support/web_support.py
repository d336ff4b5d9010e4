"""Asking a served venue's live page over plain HTTP."""

import json
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

from fix_client import TIMEOUT


class LivePage:
    def __init__(self, server):
        printed = server.expect(r"^live page: (http://127\.0\.0\.1:(\d+)/\?token=(\S+))$")
        self.server, self.url, self.port, self.token = (
            server,
            printed[1],
            int(printed[2]),
            printed[3],
        )

    def request(self, method, path, body=None, **headers):
        """The response, with its `text`. A header of None is left out."""
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT)) as connection:
            connection.request(method, path, body, {k: v for k, v in headers.items() if v})
            response = connection.getresponse()
            response.text = response.read().decode()
            return response

    def get(self, path, **query):
        return json.loads(self.request("GET", f"{path}?{urlencode(query)}").text)

    def rows(self, name, seen=0):
        return self.get("/state", **{name: seen})["lists"][name]["rows"]

    def operate(self, line):
        return json.loads(self.request("POST", "/command", line).text)
