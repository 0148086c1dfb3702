"""Asks a hub, and the audio server behind it, how they are."""

from collections.abc import Collection, Mapping

from hub.client import Client
from hub.errors import HubbubError
from hub.meter import PROBE_CALL, STATUS
from hub.wire import Keys
from hubbub.operating.monitor import Report
from hubbub.operating.prometheus import Metric, single

PROBE_SECONDS = 2
_TURN_PROGRAMS = ("commit", "typed_turn", "recorded_turn")


def hub_status(client: Client) -> Keys:
    return client.request(STATUS, PROBE_CALL, {}, PROBE_SECONDS)


def probe_hub(client: Client, servers: Collection[str], lines: bool = False) -> Report:
    """Report on a hub. It is ready once all `servers` are up, and with `lines` while audio answers calls."""
    try:
        status = hub_status(client)
    except HubbubError:
        return Report(alive=False, missing=["the hub does not answer"])
    up = dict.fromkeys(servers, 0) | status["servers"]
    call_log = status["observer"]
    report = Report(missing=[f"{server} is down" for server, replicas in up.items() if not replicas])
    report.details["servers"] = up
    report.metrics = _hub_metrics(status, up)
    if "backlog" in call_log:
        # Nodes share a database, so its outage must not take them all out: their callers are owed an apology.
        report.details["database"] = "failing" if call_log["failing"] else "ok"
        report.metrics += [
            single("database_up", "gauge", "Whether the log's last write worked.", not call_log["failing"]),
            single("log_backlog_frames", "gauge", "Frames waiting to be logged.", call_log["backlog"]),
        ]
    if lines and up.get("audio"):
        _probe_lines(client, report)
    return report


def of_a_node(reports: Mapping[str, Report]) -> Report:
    """Join the reports on a node's domains. With several, each series has a `domain`, except the shared limit."""
    if len(reports) == 1:
        return next(iter(reports.values()))
    node = Report(alive=all(report.alive for report in reports.values()))
    node.details["calls"] = sum(report.details.get("calls", 0) for report in reports.values())
    node.details["domains"] = {domain: report.details for domain, report in reports.items()}
    metrics: dict[str, Metric] = {}
    for domain, report in reports.items():
        node.missing += [f"{domain}: {missing}" for missing in report.missing]
        for metric in report.metrics:
            rows = [
                *(metrics[metric.name].rows if metric.name in metrics else ()),
                *([domain, *r] for r in metric.rows),
            ]
            labelled = metric._replace(rows=rows, labels=["domain", *metric.labels])
            metrics[metric.name] = metric if metric.name == "lines" else labelled
    node.metrics = list(metrics.values())
    return node


def _hub_metrics(status: Keys, up: dict[str, int]) -> list[Metric]:
    programs = status["programs"]
    lost = dict.fromkeys(up, 0) | status["lost"]
    target = ["server", "operation"]
    return [
        single("hub_start_time_seconds", "gauge", "When the hub last started.", status["started"]),
        single("calls_total", "counter", "Calls begun.", status["calls"]),
        single("turns_total", "counter", "Turns taken.", sum(programs.get(name, 0) for name in _TURN_PROGRAMS)),
        Metric("server_replicas", "gauge", "Replicas that are up.", up.items(), ["server"]),
        Metric("server_restarts_total", "counter", "Replicas that died or hung.", lost.items(), ["server"]),
        Metric("operation_seconds", "histogram", "From a request to its outcome.", status["seconds"], target),
        Metric("operation_errors_total", "counter", "Requests that failed.", status["failures"], [*target, "kind"]),
        Metric(
            "program_errors_total", "counter", "Programs that failed.", status["failed_programs"].items(), ["program"]
        ),
        single("refused_frames_total", "counter", "Malformed frames, or over a limit.", status["refused_frames"]),
    ]


def _probe_lines(client: Client, report: Report) -> None:
    try:
        lines = client.request("line_status", PROBE_CALL, {}, PROBE_SECONDS)["lines"]
    except HubbubError:
        report.missing.append("audio does not answer")
        return
    if not lines["open"]:
        report.missing.append("the lines are closed")
    report.details["calls"] = lines["calls"]
    if registration := lines.get("registration"):
        # It leaves the node ready, or a provider's outage would take the other ways in out of service too.
        report.details["registration"] = registration
        meaning = "Whether the SIP provider has this node's address."
        report.metrics.append(single("sip_registered", "gauge", meaning, registration == "registered"))
    report.metrics += [
        single("calls_up", "gauge", "Live calls under way.", lines["calls"]),
        single("lines", "gauge", "The most live calls at once.", lines["most"]),
        Metric("calls_refused_total", "counter", "Calls turned away.", lines["refused"].items(), ["reason"]),
        single("lean_turns_total", "counter", "Turns taken with optional work shed.", lines.get("lean_turns", 0)),
        single("reply_seconds", "histogram", "From a caller's last word to the reply.", lines["reply_seconds"]),
    ]
