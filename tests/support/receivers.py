"""Receivers of notifications, on loopback.

The services are stand-ins. Each refuses what its service's documentation rules out, and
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


def telegram(body, raw, query):
    """sendMessage of the Bot API. Without `parse_mode` it still finds mentions and links."""
    require(re.fullmatch(r"-?\d+|@\w+", str(body.get("chat_id"))), "Bad Request: chat not found")
    require(isinstance(body.get("message_thread_id", 0), int), "Bad Request: no such thread")
    require(1 <= utf16_length(body["text"]) <= 4096, "Bad Request: message is too long")
    require("parse_mode" not in body and "@" not in body["text"], "markup or a mention is live")
    require(body.get("link_preview_options") == {"is_disabled": True}, "a link would be fetched")
    return body["text"]


def ntfy(body, raw, query):
    """A message as JSON, which goes to the root URL. A longer one would become an attachment."""
    require(len(raw) <= 8192, "JSON body too large")
    require(re.fullmatch(r"[-_A-Za-z0-9]{1,64}", body.get("topic", "")), "topic invalid")
    require(0 < len(body["message"].encode()) <= 4096, "attachments not allowed")
    require(body["priority"] in range(1, 6), "invalid priority parameter")
    require(not body.get("markdown"), "Markdown is live")
    return f"{body['title']}\n{body['message']}"


def pagerduty(body, raw, query):
    """An alert event of the Events API v2."""
    require(len(raw) <= 512000, "the payload is too large")
    require(len(body.get("routing_key", "")) == 32 and not query, "Invalid routing key")
    require(body["event_action"] in ("trigger", "acknowledge", "resolve"), "no such action")
    require(0 < len(body["dedup_key"]) <= 255, "'dedup_key' is too long")
    if body["event_action"] == "trigger":
        payload = body["payload"]
        require(0 < len(payload["summary"]) <= 1024, "'summary' is too long")
        require(payload["source"], "'source' is missing or blank")
        require(payload["severity"] in ("critical", "error", "warning", "info"), "bad 'severity'")
        require(all(isinstance(payload.get(name, ""), str)
                    for name in ("component", "group", "class", "timestamp")), "not a string")
        require(isinstance(payload.get("custom_details", {}), dict), "not an object")
    return body


BOT_TOKEN = "123456:s3cret-DEF1234ghIkl-zyx57W2v1u123ew11"
ROUTING_KEY = "s3cret0123456789abcdef0123456789"
# For each format, the rest of the URL that an operator gives.
CHAT_SERVICES = {"slack": "/slack", "discord": "/discord", "teams": "/teams",
                 "googlechat": "/googlechat", "ntfy": "/ntfy/s3cret-topic",
                 "telegram": f"/bot{BOT_TOKEN}/sendMessage?chat_id=-1001234"}
PAGERDUTY = f"/v2/enqueue?routing_key={ROUTING_KEY}"
PATHS = {"/slack": slack, "/discord": discord, "/teams": teams, "/googlechat": googlechat,
         "/ntfy/": ntfy, f"/bot{BOT_TOKEN}/sendMessage": telegram, "/v2/enqueue": pagerduty}


class Handler(http.server.BaseHTTPRequestHandler):
    """Each of PATHS is that service; any other path takes any JSON."""

    def take(self):
        url = urllib.parse.urlsplit(self.path)
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        require(self.headers.get_content_type() == "application/json", "not JSON")
        for name, value in self.server.required_headers.items():
            require(self.headers[name] == value, f"wrong {name}: {self.headers[name]}")
        require(not url.path.startswith("/ntfy/s"), "the JSON itself would be the message")
        self.server.last_body = json.loads(raw)
        self.server.on_post()
        service = PATHS.get(url.path, lambda body, *_: body)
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

    def do_GET(self):
        self.server.gets += 1
        self.send_error(404)

    def log_message(self, *_):
        pass


class Receiver(http.server.HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.messages, self.status, self.required_headers = queue.Queue(), 200, {}
        self.last_body, self.gets, self.on_post = None, 0, lambda: None
        self.url = f"http://127.0.0.1:{self.server_port}"

    def news(self):
        """The one message that has come, or None."""
        assert self.messages.qsize() <= 1
        return None if self.messages.empty() else self.messages.get()

    def all_news(self):
        return [self.messages.get() for _ in range(self.messages.qsize())]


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
