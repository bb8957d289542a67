import json
import runpy
from dataclasses import replace

import pytest

import djsp
from djsp.bounds import lower_bound
from djsp.core.encoding import Encoding
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.instances import Record, taillard
from djsp.solving.methods import Method
from djsp.study.recording import Proof, RecordBook
from support.data import DATA, ROOT, needs_data
from support.studies import appended, relabelled, wait_until


@pytest.fixture
def book(tmp_path):
    return RecordBook(tmp_path)


def add(book, factories, seed=0, proof=None):
    shop = taillard("ta11", factories)
    return book.add(shop, appended(shop, seed), f"seed {seed}", proof)


def test_a_schedule_under_other_labels_is_kept_in_the_benchmarks_numbers(book):
    shop = relabelled(taillard("ta11", 5))
    schedule = appended(shop)
    ((before, record),) = book.add(shop, schedule, "mine")
    assert (before, record.name, record.makespan) == (None, "ta11", schedule.makespan)
    report = djsp.validate(taillard("ta11", 5), book.schedule(record))
    assert report.valid and report.makespan == schedule.makespan


def test_a_benchmark_that_was_given_a_feature_is_not_recorded(book):
    shop = taillard("ta11", 5)
    doubled = replace(shop, machine_details=[djsp.Machine(0, count=2)])
    with pytest.raises(djsp.InputError, match="as published, and this instance has machine counts"):
        book.add(doubled, appended(shop), "mine")
    assert book.table() == {}


def test_idle_time_is_taken_out_and_only_a_better_schedule_replaces(book):
    shop = taillard("ta11", 5)
    good, bad = sorted((appended(shop, seed) for seed in (0, 1)), key=lambda one: one.makespan)
    late = [step._replace(start=step.start + 9, end=step.end + 9) for step in bad.operations]
    book.add(shop, djsp.Schedule(late), "late")
    assert book.find(shop).makespan == bad.makespan
    assert book.add(shop, good, "good")
    assert book.add(shop, bad, "bad") == book.add(shop, good, "again") == []
    assert book.find(shop).makespan_source == "good"
    assert book.schedule(book.find(shop)).makespan == good.makespan


def test_schedules_count_for_more_factories_and_bounds_for_fewer(book):
    add(book, 4, proof=Proof(1500, "proof"))
    assert sorted(book.table()) == [("ta11", 4), ("ta11", 5)]
    add(book, 2)
    two, three, four, five = (book.table()["ta11", count] for count in (2, 3, 4, 5))
    assert two.makespan == three.makespan > four.makespan == five.makespan
    assert two.lower_bound == three.lower_bound == four.lower_bound == 1500
    assert five.lower_bound == lower_bound(taillard("ta11", 5))
    assert (three.makespan_source, two.bound_source) == ("as f=2: seed 0", "as f=4: proof")
    assert book.schedule(three).makespan == three.makespan


def test_what_cannot_be_true_changes_nothing(book):
    add(book, 2)
    before, shop = book.table(), taillard("ta11", 2)
    with pytest.raises(djsp.InputError, match="is false"):
        add(book, 3, proof=Proof(10**5, "a fault"))
    with pytest.raises(djsp.InputError, match="not valid"):
        book.add(shop, djsp.Schedule(appended(shop).operations[1:]), "short")
    assert book.table() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace("record 1", "record 2"), "Upgrade"),
        (lambda text: text.replace(" 7", "", 1), "job"),
        (lambda text: text.replace("\n\n", "\n\n99 ", 1), "job"),
        (lambda text: text.rstrip() + " 99", "more operations"),
    ],
)
def test_a_damaged_file_is_named(book, damage, message):
    record = add(book, 5)[0].after
    file = book.root / "records" / "ta11-f5.txt"
    file.write_text(damage(file.read_text()))
    with pytest.raises(djsp.InputError, match=f"ta11-f5.txt.*{message}"):
        book.schedule(record)


def test_a_study_gives_its_best_schedule_and_only_our_own_bounds(cli, book, tmp_path):
    options = {"factories": [1, 5], "runs": 3, "processes": 1, "report": False}
    study = djsp.bench("ta11", "study", methods=appended, **options)
    log, manifest = study.folder / "runs.jsonl", study.folder / "study.json"
    claims = [{**json.loads(line), "lower_bound": 1200} for line in log.read_text().splitlines()]
    log.write_text("".join(f"{json.dumps(claim)}\n" for claim in claims))
    assert cli("record", "--study", "study", "--folder", tmp_path).status == 0
    (record,) = book.table().values()
    assert record.makespan == min(run.makespan for run in study.runs if run.factories == 5)
    assert record.bound_source == "djsp.bounds"

    manifest.write_text(manifest.read_text().replace('"method": null', '"method": "exact"'))
    assert "1200" in cli("record", "--study", "study").out
    assert "exact --time-limit 10 --workers 1" in book.table()["ta11", 5].bound_source


def test_the_command_adds_shows_and_writes_out(cli, book, tmp_path):
    shop = taillard("ta11", 5)
    schedule = appended(shop)
    djsp.write(schedule, "mine.json")
    claims = {"lower_bound": schedule.makespan, "status": "optimal", "method": "exact"}
    document = json.loads((tmp_path / "mine.json").read_text()) | claims
    (tmp_path / "mine.json").write_text(json.dumps(document))

    outside = cli("record", "ta11", "mine.json", "-f", 5)
    assert outside.status == 2 and "--folder" in outside.err
    assert cli("record", "ta11", "mine.json", "-f", 5, "--folder", ".").status == 0
    assert book.find(shop).lower_bound == lower_bound(shop)
    assert "no better" in cli("record", "ta11", "mine.json", "-f", 5).out
    assert "file mine.json" in cli("record", "ta11", "-f", 5, "-o", "best.csv").out
    assert djsp.validate(shop, "best.csv").makespan == schedule.makespan
    assert "also an input" in cli("record", "ta11", "best.csv", "-f", 5, "-o", "best.csv").err
    assert cli("record", "ta12", "mine.json", "-f", 5).status == 1
    for bad in (["ta11"], ["ta11", "-f", 2], [], ["ta11", "--study", "."], ["--study", "."]):
        assert cli("record", *bad).status == 2


def test_outside_a_checkout_the_shipped_record_is_shown(cli, monkeypatch):
    table = {("ta11", 2): Record("ta11", 2, 1005, 990, "a run", "a proof")}
    monkeypatch.setattr("djsp.study.recording.shipped_table", lambda: table)
    status, out, _ = cli("record", "ta11", "-f", 2)
    assert status == 0 and "1005  (a run)" in out and "990  (a proof)" in out


@needs_data
def test_outside_schedules_keep_their_makespans(book):
    files = sorted((DATA / "schedules").glob("ta*_*[2-5]_*.csv"))
    assert files
    for file in files:
        name, factories, makespan = file.stem.split("_")
        shop = taillard(name, int(factories.lstrip("f")))
        book.add(shop, djsp.read_schedule(file, shop), file.name)
        assert book.find(shop).makespan <= int(makespan)


def close_records(book, *arguments):
    main = runpy.run_path(str(ROOT / "benchmarks" / "close_records.py"))["main"]
    return main([*arguments, "--workers", "1", "--folder", str(book.root)])


def test_the_closing_script_stops_at_the_recorded_bound(book, monkeypatch):
    solution = first_solution(Encoding(taillard("ta11", 5)).problem)

    def finds_it_without_a_proof(search):
        search.offer(solution)
        wait_until(lambda: search.stopped, 30)

    monkeypatch.setattr(Method, "load", lambda _: finds_it_without_a_proof)
    add(book, 5, proof=Proof(solution.value, "supposed"))
    assert close_records(book, "--time-limit", "600") == 0
    record = book.table()["ta11", 5]
    assert record.optimal and record.bound_source == "supposed"


def test_the_closing_script_records_what_it_gains(book, capsys):
    add(book, 4)
    before = book.table()
    assert close_records(book, "ta10-ta12", "-f", "5", "--time-limit", "1") == 0
    assert book.table()["ta11", 5].makespan < before["ta11", 5].makespan
    assert book.table()["ta11", 4] == before["ta11", 4]
    assert "ta11 f=5: makespan" in capsys.readouterr().out


def test_the_closing_script_gives_a_case_its_time_under_proof_only_once(book, capsys):
    shop = taillard("ta31", 2)
    book.add(shop, appended(shop), "poor")
    arguments = ["ta31", "-f", "2", "--time-limit", "1", "--proof", str(book.root / "proofs")]
    assert close_records(book, *arguments) == 0
    assert "--proof" in book.table()["ta31", 2].makespan_source
    assert "ta31 f=2" in capsys.readouterr().out
    assert close_records(book, *arguments) == 0
    assert capsys.readouterr().out == "Still open: 1.\n"


def test_the_certifying_script_marks_what_it_certifies_and_repeats_nothing(book, capsys):
    ours = RecordBook(ROOT)
    for factories in 2, 3:
        record = ours.table()["ta01", factories]
        proof = Proof(record.lower_bound, "a proof")
        book.add(taillard("ta01", factories), ours.schedule(record), "a run", proof)
    main = runpy.run_path(str(ROOT / "benchmarks" / "certify_records.py"))["main"]

    def certified(limits):
        assert main(["--limits", limits, "--folder", str(book.root)]) == 0
        return capsys.readouterr().out.count("ta01,2,"), book.table()["ta01", 2].certified

    assert certified("0") == (1, False)
    assert certified("0") == (0, False)
    assert certified("0,60") == (1, True)
    assert certified("60") == (0, True) and all(one.certified for one in book.table().values())


def test_a_table_from_before_the_certificates_opens(book):
    add(book, 5)
    table, path = book.table(), book.root / "instances" / "records.csv"
    path.write_text(path.read_text().replace(",certified", "").replace(",no\n", "\n"))
    assert book.table() == table


def test_a_studys_search_for_the_optimum_improves_the_record(book, tmp_path):
    study = djsp.bench(
        "ta01",
        tmp_path / "s",
        factories=3,
        methods=appended,
        certify=True,
        processes=1,
        report=False,
    )
    book.add_study(study.folder)
    assert book.table()["ta01", 3].makespan == 963 < study.runs[0].makespan
