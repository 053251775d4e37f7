import io
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, permutations
from pathlib import Path

import openpyxl
import pytest
from serving import COMMAND, serving

import voltwing as vw

PLACES = {"depot": (0, 0), "a": (0, 3), "b": (4, 3), "c": (4, 0)}
PROBLEM = {
    "nodes": [
        {"id": id, "kind": "depot" if id == "depot" else "customer", "x": x, "y": y} for id, (x, y) in PLACES.items()
    ],
    "truck": {"speed_kmh": 60},
}
ROUND_MIN = 14
QUICK = {"problem": PROBLEM, "iterations": 50}
ENDLESS = {"problem": PROBLEM, "time_limit": 600}
SECONDS = [[0, 60, 500, 90], [70, 0, 80, 400], [300, 200, 0, 50], [40, 600, 700, 0]]
REQUEST = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": place, "location_index": place} for place in (1, 2, 3)],
    "matrices": {"car": {"durations": SECONDS}},
}


def plan_of(*stops):
    return {"tours": [{"stops": [{"node": node} for node in ("depot", *stops, "depot")]}]}


def has_plan(state):
    return state["plan"] is not None


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    options = "--queue", "8", "--max-mb", "0.05", "--allow-host", "plans.example"
    with serving(tmp_path_factory.mktemp("jobs"), *options) as running:
        yield running


def test_a_job_gives_its_plan_report_and_sheets(service):
    job = service.submit(QUICK)
    state = service.wait(job)
    assert (state["status"], state["error"], state["progress"]["share"]) == ("done", None, 1)
    replayed = vw.replay(vw.problem_from_dict(PROBLEM), vw.plan_from_dict(state["plan"]))
    assert replayed.objective == pytest.approx(ROUND_MIN) == state["progress"]["objective"]
    assert service.ask("GET", f"{job}/report").content.startswith(b"<!doctype html>")
    assert b",b," in service.ask("GET", f"{job}/plan.csv").content
    assert openpyxl.load_workbook(io.BytesIO(service.ask("GET", f"{job}/plan.xlsx").content)).sheetnames
    assert "lat" in service.ask("GET", f"{job}/plan.gpx").json["error"]
    assert service.ask("DELETE", job).json == state


def test_a_stopped_job_keeps_its_plan_and_a_queued_one_never_runs(service):
    running = service.submit(ENDLESS)
    assert service.wait(running, lambda state: state["progress"]["objective"])["status"] == "running"
    queued = service.submit(QUICK)
    assert service.ask("GET", f"{queued}/report").status == 409
    assert service.ask("DELETE", queued).json.items() >= {"status": "cancelled", "plan": None}.items()
    stopped = service.ask("DELETE", running).json
    assert stopped["status"] == "cancelled"
    assert service.ask("POST", "/v1/check", {"problem": PROBLEM, "plan": stopped["plan"]}).json["feasible"]


def test_a_running_job_shows_its_best_plan(service):
    job = service.submit({"problem": PROBLEM, "time_limit": 600, "start": plan_of("b", "a", "c")})
    state = service.wait(job, has_plan)
    service.ask("DELETE", job)
    assert state["status"] == "running"
    assert vw.replay(vw.problem_from_dict(PROBLEM), vw.plan_from_dict(state["plan"])).feasible


def test_an_impossible_job_fails_with_the_reason(service):
    nodes = [*PROBLEM["nodes"], {"id": "piano", "x": 1, "y": 1, "weight_kg": 300}]
    state = service.wait(service.submit({"problem": {"nodes": nodes, "truck": {"speed_kmh": 60, "capacity_kg": 10}}}))
    assert state["status"] == "failed"
    assert "piano" in state["error"]


def test_check_and_simulate_judge_a_plan(service):
    crossed = {"problem": PROBLEM | {"uncertainty": {"drive": 0.2}}, "plan": plan_of("b", "a", "c")}
    assert service.ask("POST", "/v1/check", crossed).json == {"feasible": True, "objective": 18, "violations": []}
    assert service.ask("POST", "/v1/check", crossed | {"plan": plan_of("a", "b")}).json["violations"]
    risk = service.ask("POST", "/v1/simulate", crossed | {"days": 20}).json
    assert (risk["days"], risk["holds"]) == (20, 1)
    assert service.ask("POST", "/v1/simulate", crossed | {"days": 10**9}).status == 413


def test_replan_serves_what_is_left_and_what_came_in(service):
    news = {"now": 4, "status": [{"tour": 1, "last_stop": "a", "left": 4}], "add": [{"id": "new", "x": 2, "y": 0}]}
    with_a_spare_van = PROBLEM | {"truck": {"speed_kmh": 60, "count": 2}}
    body = QUICK | {"problem": with_a_spare_van, "plan": plan_of("a", "b", "c")} | news
    job = service.submit(body, "/v1/replan")
    state = service.wait(job)
    served = [[stop["node"] for stop in tour["stops"][1:-1]] for tour in state["plan"]["tours"]]
    assert served == [["b", "c"], ["new"]]
    assert b",new," in service.ask("GET", f"{job}/plan.csv").content
    assert (
        service.ask("POST", "/v1/replan", body | {"status": [{"tour": 9, "broken": True}]})
        .json["error"]
        .startswith("status")
    )


def test_fifty_requests_at_once_get_the_best_tour_or_429(service):
    least = min(sum(SECONDS[a][b] for a, b in pairwise((0, *order, 0))) for order in permutations((1, 2, 3)))
    with ThreadPoolExecutor(50) as threads:
        asked = [threads.submit(service.ask, "POST", "/", REQUEST) for _ in range(50)]
        while not all(each.done() for each in asked):
            assert service.ask("GET", "/health").status == 200
    answers = [each.result() for each in asked]
    assert {answer.status for answer in answers} == {200, 429}
    assert {answer.json["summary"]["cost"] for answer in answers if answer.status == 200} == {least}


def test_vroom_requests_without_matrices_drive_on_the_servers_roads(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("from_lat,from_lon,to_lat,to_lon,km,minutes\n50,8,50.1,8,12,17\n50.1,8,50,8,12,17\n")
    request = {"vehicles": [{"id": 1, "start": [8, 50], "end": [8, 50]}], "jobs": [{"id": 2, "location": [8, 50.1]}]}
    with serving(tmp_path, "--roads", str(links)) as service:
        answer = service.ask("POST", "/", request | {"options": {"l": 0.1}})
        assert answer.status == 200, answer.content
        assert answer.json["summary"]["duration"] == 2 * 17 * 60


@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        ("{", 400, 2, "not JSON"),
        ({"jobs": REQUEST["jobs"]}, 400, 2, "vehicles"),
        (REQUEST | {"options": {"l": "soon"}}, 400, 2, "options.l"),
        (REQUEST | {"options": {"l": 601}}, 413, 4, "600 s"),
        (" " * 60_000, 413, 4, "0.05 MB"),
    ],
    ids=range(5),
)
def test_vroom_errors_have_its_codes(service, body, status, code, words):
    answer = service.ask("POST", "/", body)
    assert (answer.status, answer.json["code"]) == (status, code)
    assert words in answer.json["error"]


@pytest.mark.parametrize(
    ("fields", "status", "words"),
    [
        ({"time_limit": 601}, 413, "600 s"),
        ({"workers": 2}, 413, "workers"),
        ({"time_limit": "long"}, 400, "time_limit"),
        ({"problem": {}}, 400, "nodes is missing"),
        ({"settings": {"workers": 99}}, 400, "settings.workers"),
        ({"roads": "links.csv"}, 400, "no field 'roads'"),
        ({"start": "plan.json"}, 400, "start"),
        ({"solver": "mine:Solver"}, 400, "no solver named"),
        ({"destroy": ["mine:operator"]}, 400, "no destroy named"),
        ({"solver": "milp-arc", "settings": {"engine": "./mine"}}, 400, "settings.engine"),
        ({"solver": "milp-arc", "settings": {"options": {"log_file": "log"}}}, 400, "settings.options"),
    ],
)
def test_a_bad_job_is_refused_at_once(service, fields, status, words):
    answer = service.ask("POST", "/v1/jobs", QUICK | fields)
    assert answer.status == status
    assert words in answer.json["error"]


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/check"])
def test_a_problem_cannot_name_a_file(service, tmp_path, path):
    variant = tmp_path / "mine.toml"
    variant.write_text("has_drone = false")
    assert vw.problem_from_dict(PROBLEM | {"variant": str(variant)}).nodes
    writing = {"solver": "milp-arc", "solver_settings": {"write": str(tmp_path / "model.lp")}}
    body = {"problem": PROBLEM} | ({"plan": plan_of("a", "b", "c")} if path == "/v1/check" else {})
    for fields, words in [
        ({"variant": str(variant)}, "no variant named"),
        ({"problem": PROBLEM | {"variant": str(variant)}}, "no variant named"),
        ({"problem": PROBLEM | writing}, "solver_settings.write"),
    ]:
        assert words in service.ask("POST", path, body | fields).json["error"]


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/lists"])
def test_a_body_without_a_stated_length_is_counted(service, path):
    assert service.ask("POST", path, iter([b" " * 60_000])).status == 413


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 404),
        ({"Host": "plans.example", "Origin": "https://plans.example"}, 404),
        ({"Host": "other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_foreign_hosts_and_pages_are_refused(service, headers, status):
    answer = service.ask("GET", "/v1/jobs/none", headers=headers)
    assert (answer.status, list(answer.json)) == (status, ["error"])


def test_the_description_has_the_routes_and_their_fields(service):
    paths = service.ask("GET", "/v1/openapi.json").json["paths"]
    assert paths.keys() >= {"/", "/health", "/v1/jobs/{id}", "/v1/check", "/v1/simulate", "/v1/replan", "/v1/lists"}
    assert "time_limit" in json.dumps(paths["/v1/jobs"])


def test_a_token_guards_all_but_the_page_and_health(tmp_path):
    with serving(tmp_path, "--token", "sesame") as service:
        assert [service.ask("GET", path).status for path in ("/", "/static/page.js", "/health")] == [200] * 3
        for method, path in ("POST", "/"), ("POST", "/v1/lists"), ("GET", "/v1/jobs/none"):
            assert service.ask(method, path).status == 401
            assert service.ask(method, path, headers={"Authorization": "Bearer barley"}).status == 401
        assert service.ask("GET", "/v1/jobs/none", headers={"Authorization": "Bearer sesame"}).status == 404


def children(service):
    threads = Path(f"/proc/{service.process.pid}/task")
    return [int(pid) for thread in threads.iterdir() for pid in (thread / "children").read_text().split()]


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_a_killed_worker_and_a_restart_lose_no_finished_job(tmp_path):
    long = {"problem": PROBLEM, "time_limit": 600, "start": plan_of("b", "a", "c")}
    with serving(tmp_path) as service:
        doomed = service.submit(long)
        service.wait(doomed, has_plan)
        after = service.submit(QUICK)
        for pid in children(service):
            if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes():
                os.kill(pid, signal.SIGKILL)
        assert "worker died" in service.wait(doomed)["error"]
        done = service.wait(after)
        assert done["status"] == "done"
        cut_short = service.submit(long)
        service.process.kill()
    with serving(tmp_path) as service:
        assert service.ask("GET", after).json == done
        assert service.ask("GET", f"{after}/report").status == 200
        assert service.ask("GET", cut_short).json["status"] == "failed"
        wound_up = service.submit(long)
        service.wait(wound_up, has_plan)
    saved = json.loads((tmp_path / f"{wound_up.rpartition('/')[2]}.job.json").read_text())
    assert saved["status"] == "cancelled"
    assert has_plan(saved)


def test_listening_for_others_needs_a_token(tmp_path, monkeypatch):
    from voltwing_plugins.service import server
    from voltwing_plugins.service.guards import Access

    monkeypatch.setattr(server, "_listening", lambda *_: pytest.fail("it went on to listen"))
    with pytest.raises(vw.InputError, match="VOLTWING_TOKEN"):
        server.run("0.0.0.0", 0, tmp_path, Access(token=None, hosts=()), None, None)


def test_without_the_extra_the_command_says_what_to_install():
    code = "import sys; sys.modules.update(fastapi=None, uvicorn=None); " + COMMAND[-1]
    ended = subprocess.run([sys.executable, "-c", code, "serve"], capture_output=True, text=True)
    assert ended.returncode == 2
    assert "voltwing[service]" in ended.stderr
