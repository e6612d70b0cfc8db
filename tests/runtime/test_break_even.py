import pytest

from nx_minorfree.runtime.break_even import Account, StoredAccount


@pytest.mark.parametrize("calls", [1, 9, 10, 11, 50, 1000])
def test_no_series_of_calls_spends_twice_what_hindsight_would(calls):
    account, price = Account(), 10
    slow = next((call for call in range(calls) if account.offer(price, 1)), None)
    assert (calls if slow is None else slow + price) < 2 * min(calls, price)


def test_patience_waits_longer_but_a_sure_saving_counts_in_full():
    account = Account(patience=6)
    assert account.covers(10, saving=10)
    account.add(59)
    assert not account.covers(10)
    assert account.covers(10, saving=0.5)


def test_processes_add_to_one_stored_account(tmp_path):
    first, second = (StoredAccount(tmp_path / "account") for _ in range(2))
    for account in first, second, first:
        account.add(1.5)
    assert StoredAccount(tmp_path / "account").lost == 4.5
    second.reset()
    assert StoredAccount(tmp_path / "account").lost == 0


@pytest.mark.parametrize("content", [b"", b"\xff\x00", b"nan", b"inf", b"-3", "folder", "no path"])
def test_an_unusable_file_is_done_without(tmp_path, content):
    path = tmp_path / "account"
    path.write_bytes(content) if isinstance(content, bytes) else path.mkdir()
    account = StoredAccount(None if content == "no path" else path)
    assert account.lost == 0
    account.add(2)
    account.add(1)
    assert account.lost == 3
    assert list(tmp_path.iterdir()) == [path]
