"""Receivers of notifications, on loopback.

The chat services are stand-ins. Each refuses what its service's documentation rules out, and
returns what a reader would see, with any markup that is still live as a fault."""

import contextlib
import html
import http.server
import json
import queue
import re
import socket
import threading
import urllib.parse


class Refused(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Refused(reason)


def utf16_length(text):
    return len(text.encode("utf-16-le")) // 2


def slack(body, raw, query):
    """An incoming webhook. `&`, `<` and `>` are its control characters."""
    text = body.get("text")
    require(isinstance(text, str) and text, "no_text")
    require(len(text) <= 40000, "the text would be truncated")
    require(not re.search(r"[<>]|&(?!amp;|lt;|gt;)", text), "a control character is live")
    require(body.get("mrkdwn") is False or not re.search(r"[*_~`]", text), "mrkdwn is live")
    return html.unescape(text)


def discord(body, raw, query):
    """Execute Webhook. Without `wait`, a message that is not saved gives no error."""
    content = body.get("content")
    require(isinstance(content, str) and content.strip(), "Cannot send an empty message")
    require(utf16_length(content) <= 2000, "Must be 2000 or fewer in length")
    require(body.get("flags", 4) == 4, "only SUPPRESS_EMBEDS can be set")
    require(body.get("allowed_mentions") == {"parse": []}, "mentions are live")
    require(query.get("wait") == ["true"], "a failure would pass unseen")
    subject, lines = re.fullmatch(r"\*\*(.*)\*\*\n((?s:.*))", content).groups()
    text = f"{subject}\n{lines}"
    require(not re.search(r"[*_~`|<>#]|\]\(", re.sub(r"\\.", "", text)), "Markdown is live")
    return re.sub(r"\\(.)", r"\1", text)


def teams(body, raw, query):
    """A workflow, which shows Adaptive Cards only. A TextBlock is Markdown; a TextRun is not."""
    require(2 * utf16_length(raw.decode()) <= 28000, "Request Entity too large")
    require(body.get("type") == "message" and body.get("attachments"), "nothing would be shown")
    (attachment,) = body["attachments"]
    require(attachment["contentType"] == "application/vnd.microsoft.card.adaptive", "not a card")
    require(attachment["contentUrl"] is None, "contentUrl must be null")
    card = attachment["content"]
    require(card["type"] == "AdaptiveCard" and "1.2" <= card["version"] <= "1.5", "no TextRun")
    require({block["type"] for block in card["body"]} == {"RichTextBlock"}, "Markdown is live")
    runs = [run for block in card["body"] for run in block["inlines"]]
    require(all(run["type"] == "TextRun" and run["text"] for run in runs), "an empty run")
    return "\n".join(run["text"] for run in runs)


def googlechat(body, raw, query):
    """The body is a Message of the Chat API, which refuses names that it does not know."""
    require(set(body) <= {"text", "cardsV2", "thread"}, "Invalid JSON payload: Unknown name")
    require(len(raw) <= 32000, "the message is too large")
    require(not re.search(r"<[^>]*>", body["text"]), "a mention or link is live")
    block = re.fullmatch(r"```\n([^`]+)\n```", body["text"])
    require(block, "formatting is live")
    return block[1]


CHAT_SERVICES = {"slack": slack, "discord": discord, "teams": teams, "googlechat": googlechat}


class Handler(http.server.BaseHTTPRequestHandler):
    """The path /NAME is that chat service; any other takes any JSON."""

    def take(self):
        url = urllib.parse.urlsplit(self.path)
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        require(self.headers.get_content_type() == "application/json", "not JSON")
        for name, value in self.server.required_headers.items():
            require(self.headers[name] == value, f"wrong {name}: {self.headers[name]}")
        service = CHAT_SERVICES.get(url.path[1:], lambda body, *_: body)
        self.server.messages.put(service(json.loads(raw), raw, urllib.parse.parse_qs(url.query)))

    def do_POST(self):
        status, reason = self.server.status, b""
        try:
            self.take()
        except Refused as refusal:
            status, reason = 400, str(refusal).encode()
        self.send_response(status)
        self.end_headers()
        self.wfile.write(reason)

    def log_message(self, *_):
        pass


class Receiver(http.server.HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.messages, self.status, self.required_headers = queue.Queue(), 200, {}
        self.url = f"http://127.0.0.1:{self.server_port}"

    def news(self):
        """The one message that has come, or None."""
        assert self.messages.qsize() <= 1
        return None if self.messages.empty() else self.messages.get()


@contextlib.contextmanager
def receiving():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextlib.contextmanager
def reserved_address():
    """HOST:PORT, where connections are refused until a server is told to listen there. The kernel
    gives the port to nobody who asks for a free one."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield "{}:{}".format(*holder.getsockname())
