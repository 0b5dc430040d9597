def test_short_nights_give_every_table(cli, tmp_path):
    short = [
        "--set",
        "duration=4min",
        "--set",
        "microphone.rate_hz=8000",
        "--set",
        "room.reverberation_s=0",
    ]
    done = cli("fidelity", "-o", tmp_path, "--people", "1", "--jobs", "1", *short)
    page = (tmp_path / "fidelity.md").read_text()
    assert done.status == 0
    assert "Even-numbered subjects: predicted" in page
    assert "| `entropy` PPV |" in page
    assert "not measured: give --snores" in page
    assert (
        f"{page.count('| met |')} of {page.count('| met |') + page.count('MISSED')} targets"
        in done.out
    )


def test_a_users_file_is_not_overwritten(cli, tmp_path):
    (tmp_path / "fidelity.md").write_text("my notes")
    assert cli("fidelity", "-o", tmp_path).status == 2
    assert (tmp_path / "fidelity.md").read_text() == "my notes"
