"""A loopback server that gives prepared answers, for faults that a real one cannot make on cue."""

import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Self


@dataclass
class Answer:
    """A body, or the `lines` of a stream, which `cut` ends in the middle of the next line."""

    body: Any = None
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    lines: list[dict[str, Any]] | None = None
    cut: bool = False


def problem(status: int, **more: Any) -> dict[str, Any]:
    return {"type": "about:blank", "title": "Trouble", "status": status, "detail": "Why."} | more


class ScriptedService(ThreadingHTTPServer):
    """Gives its `answers` in order, and the last one from then on."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.answers: list[Answer] = []
        self.routes: list[tuple[str, str]] = []
        self.bodies: list[Any] = []
        self.tokens: list[str | None] = []

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    server: ScriptedService

    def do_POST(self) -> None:
        service = self.server
        answer = service.answers[min(len(service.bodies), len(service.answers) - 1)]
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        service.routes.append((self.command, self.path))
        service.bodies.append(json.loads(sent or "null"))
        service.tokens.append(self.headers.get("Authorization"))
        if answer.lines is None:
            body = answer.body if isinstance(answer.body, str | bytes) else json.dumps(answer.body)
            content = body.encode() if isinstance(body, str) else body
            headers = {"Content-Length": str(len(content))}
        else:
            lines = [f"{json.dumps(line)}\n" for line in answer.lines] + ['{"eve'] * answer.cut
            chunks = [f"{len(line):x}\r\n{line}\r\n" for line in lines]
            content = "".join(chunks if answer.cut else [*chunks, "0\r\n\r\n"]).encode()
            headers = {"Content-Type": "application/x-ndjson", "Transfer-Encoding": "chunked"}
        self.send_response(answer.status)
        for name, value in (headers | answer.headers | {"Connection": "close"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self) -> None:
        self.do_POST()

    def log_message(self, *arguments: Any) -> None:
        """Keeps the tests' output quiet."""
