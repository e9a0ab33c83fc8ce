import pytest

from tests.projections.reviews.scenes import (
    DATES,
    decisions,
    figures,
    proposal,
    scene,
    table,
    weekdays,
)

ALL = "[selection]\n"
SCREEN = f"{ALL}[eligibility]\n"
# A month of 21 calculation days up to the selection date.
MONTH = weekdays("2024-02-06", "2024-03-05")
MONTHLY = f"{SCREEN}liquidity_months = 1\n"


def trading(**volumes):
    """Closes of 10 up to the selection date, each with its volume; None is a day with no close."""
    rows = [
        f"{day},{security},10,{volume}"
        for security, daily in volumes.items()
        for day, volume in zip(MONTH[-len(daily) :], daily, strict=True)
        if volume is not None
    ]
    return table("date,security,close,volume", rows)


def reasons(rows):
    return {s: row["reason"] for s, row in rows.items() if row["decision"] in ("out", "delete")}


@pytest.mark.parametrize(
    ("setting", "chosen"),
    [
        ('countries = ["DE"]', "AC"),
        ('exchanges = ["XPAR"]', "B"),
        ('currencies = ["EUR"]', "ABC"),
        ('sectors = ["30"]', "AB"),
        ('sectors = ["3020"]', "B"),
        ('types = ["ordinary"]', "AB"),
    ],
)
def test_the_universe(desk, setting, chosen):
    securities = table(
        "security,currency,country,exchange,sector,type",
        "A,EUR,DE,XETR,3010, B,EUR,FR,XPAR,3020,ordinary C,EUR,DE,XETR,45,fund D,USD,US,XNYS,,fund",
    )
    settings = f"{ALL}[universe]\n{setting}"
    scene(desk, settings, dict.fromkeys("ABCD", 10), "A", tables={"securities": securities})
    assert "".join(figures(proposal(desk))) == chosen


def test_a_line_must_be_quoted_in_the_currency_of_its_country_of_listing(desk):
    securities = table("security,currency,country,listing_country", "A,EUR,GB,DE B,EUR,DE,GB")
    settings = f'{ALL}[universe]\nhome_currencies = {{ DE = "EUR", GB = "GBP" }}'
    scene(desk, settings, dict.fromkeys("AB", 10), "A", tables={"securities": securities})
    rows = proposal(desk)
    assert figures(rows) == {"A": 100}
    assert rows["B"]["reason"].endswith("listed in GB, but quoted in EUR")


def test_cboe_s_nationality(desk):
    tables = {
        "securities": table(
            "security,currency,incorporation,listing_country",
            "A,EUR,JE,GB B,EUR,GB,DE C,EUR,GB,DE D,EUR,GB,DE E,EUR,BM,US F,EUR,US,US",
        ),
        "capital": table(
            "date,security,shares,free_float,other_listings",
            "2024-03-01,A,9,1, 2024-03-01,B,9,1, 2024-03-01,C,9,0.49,GB 2024-03-01,D,9,0.5,GB "
            "2024-03-01,E,9,0.3,GB 2024-03-01,F,9,1,",
        ),
    }
    settings = f'{ALL}[universe]\ncountries = ["GB"]\nnationality_among = ["GB", "DE"]'
    scene(desk, settings, dict.fromkeys("ABCDEF", 10), "A", tables=tables)
    rows = proposal(desk)
    # A by its only listing, D by its incorporation, and E by its only listing in the series.
    assert set(figures(rows)) == {"A", "D", "E"}
    assert rows["F"]["reason"] == "no nationality in the series"


def test_no_screen_applies_unless_it_is_asked_for(desk):
    scene(desk, ALL, {"A": 10, "B": (1, "0.1")}, "A", rulebook="cboe")
    assert decisions(proposal(desk)) == "A:keep B:add"


def test_free_float_after_lock_ins_and_foreign_limits(desk):
    capital = table(
        "date,security,shares,free_float,locked_in,foreign_limit",
        "2024-03-01,A,100,0.9,0.15, 2024-03-01,B,100,0.9,,0.25 2024-03-01,C,100,0.6,0.354,",
    )
    settings = f"{SCREEN}min_free_float = 0.25"
    scene(
        desk, settings, dict.fromkeys("ABC", 1), "A", rulebook="cboe", tables={"capital": capital}
    )
    rows = proposal(desk)
    assert figures(rows) == {"A": 75, "B": 25}
    assert reasons(rows) == {"C": "free float 24.6% is below 25%"}


def test_free_float_from_the_shareholders(desk):
    # 1 − 0.38 = 0.62, which Euronext rounds to 0.6. The fund and the older register do not count.
    register = table(
        "date,security,holder,stake,kind",
        "2024-01-02,B,State,0.7, 2024-02-01,B,State,0.38, 2024-02-01,B,Tracker,0.2,fund",
    )
    shares = {"A": 40, "B": (100, "")}
    scene(desk, ALL, shares, "A", rulebook="euronext", tables={"shareholders": register})
    assert figures(proposal(desk)) == {"A": 40, "B": 60}


def test_stakes_of_more_than_the_company_are_refused(desk):
    scene(desk, ALL, {"A": 40}, "A")
    register = table("date,security,holder,stake", "2024-02-01,A,State,0.7 2024-02-01,A,Bank,0.4")
    assert "add up to 1.1" in desk.refused("import", desk.write(shareholders=register))


def test_partly_paid_shares_count_as_fully_paid(desk):
    capital = table("date,security,shares,partly_paid", "2024-03-01,A,40, 2024-03-01,B,40,20")
    scene(desk, ALL, {"A": 1, "B": 1}, "A", tables={"capital": capital})
    assert figures(proposal(desk)) == {"A": 40, "B": 60}


def test_a_member_has_a_lower_bar_for_size(desk):
    settings = f"{SCREEN}full_cap = {{ new = 100_000_000, member = 65_000_000 }}"
    scene(desk, settings, {"A": 11, "B": 10, "C": 7, "D": 6}, "CD")
    assert reasons(proposal(desk)) == {
        "B": "full cap EUR 100,000,000 is not above EUR 100,000,000",
        "D": "full cap EUR 60,000,000 is not above EUR 65,000,000",
    }


def test_days_without_a_trade_count_in_the_average(desk):
    # C: 14 days of 12,000 × 10 over 21 days is 80,000, which is enough only for the member, B.
    thin = [12_000] * 7 + [None] * 7 + [12_000] * 7
    prices = trading(A=[12_000] * 21, B=thin, C=thin)
    settings = f"{MONTHLY}traded_value = {{ new = 100_000, member = 75_000 }}"
    scene(desk, settings, dict.fromkeys("ABC", 10), "B", tables={"prices": prices})
    assert reasons(proposal(desk)) == {
        "C": "daily traded value EUR 80,000 is not above EUR 100,000"
    }


def test_a_liquidity_screen_with_no_volumes_is_refused(desk):
    scene(desk, f"{SCREEN}traded_value = {{ new = 1 }}", {"A": 10}, "A")
    assert "no volume or turnover" in desk.refused(f"review propose X {DATES}")


def test_a_second_line_must_trade_half_as_much_as_the_first(desk):
    tables = {
        "securities": table("security,currency,company", "A,EUR,Z B,EUR,Z C,EUR,Z"),
        "prices": trading(A=[100] * 21, B=[50] * 21, C=[49] * 21),
    }
    scene(desk, f"{MONTHLY}second_line = 0.5", dict.fromkeys("ABC", 10), "A", tables=tables)
    assert reasons(proposal(desk)) == {"C": "trades 49% as much as the main line, below 50%"}


def test_a_new_listing_needs_twenty_days(desk):
    prices = trading(A=[1] * 21, B=[1] * 20, C=[1] * 19)
    settings = f"{SCREEN}trading_record_days = 20"
    scene(desk, settings, dict.fromkeys("ABC", 10), "A", tables={"prices": prices})
    assert reasons(proposal(desk)) == {"C": "a trading record of 19 days is short of 20"}


def test_a_member_that_has_not_traded_leaves_unless_it_is_suspended(desk):
    tables = {
        "prices": trading(A=[1] * 21, B=[0] * 21, C=[0] * 21),
        "actions": table("id,type,security,ex_date", "1,suspension,C,2023-11-20"),
    }
    settings = f"{SCREEN}must_have_traded = true"
    scene(desk, settings, dict.fromkeys("ABC", 10), "ABC", rulebook="cboe", tables=tables)
    assert reasons(proposal(desk)) == {"B": "no trade since 2023-11-28"}


def test_stoxx_s_ten_days_without_a_trade(desk):
    prices = trading(A=[1] * 21, B=[1] + [0] * 9 + [1] * 11, C=[1] + [None] * 10 + [1] * 10)
    scene(
        desk,
        f"{SCREEN}untraded_days = 10",
        dict.fromkeys("ABC", 10),
        "A",
        tables={"prices": prices},
    )
    assert reasons(proposal(desk)) == {"C": "no trade on 10 days of the quarter"}


def test_stoxx_s_suspension_test(desk):
    # The Tuesday is 12 March, and the Wednesday after the effective date 20 March.
    actions = table(
        "id,type,security,ex_date,end_date",
        "1,suspension,B,2024-03-12, 2,suspension,C,2024-03-12,2024-03-20 "
        "3,suspension,D,2024-03-12,2024-03-21 4,suspension,E,2024-03-13,",
    )
    settings = f"{SCREEN}not_suspended = true"
    scene(desk, settings, dict.fromkeys("ABCDE", 10), "A", tables={"actions": actions})
    assert set(reasons(proposal(desk))) == {"B", "D"}


def test_turnover_is_extrapolated_without_a_listing_s_first_days(desk):
    # B's first 3 days are ignored, and 7 of 100 × 10 make 21,000 over the month.
    prices = trading(A=[999] * 21, B=[5000] * 3 + [100] * 7)
    settings = f"{MONTHLY}ignore_first_days = 3\nturnover = {{ new = 25_000 }}"
    scene(desk, settings, {"A": 10, "B": 10}, "A", tables={"prices": prices})
    assert reasons(proposal(desk)) == {"B": "turnover EUR 21,000 is not above EUR 25,000"}


def test_velocity_uses_each_day_s_shares_and_a_free_float_of_at_least_a_quarter(desk):
    # 0.1% of the shares trade on each of 21 days. B: 2.1% ÷ 0.5. C: 2.1% ÷ 0.25, not 0.1.
    tables = {
        "prices": trading(A=[99_000] * 21, B=[1000] * 19 + [2000] * 2, C=[1000] * 21),
        "actions": table("id,type,security,ex_date,new,old", "1,split,B,2024-03-04,2,1"),
    }
    shares = {"A": 1, "B": (1, "0.5"), "C": (1, "0.1")}
    scene(desk, f"{MONTHLY}velocity = {{ new = 0.1 }}", shares, "A", tables=tables)
    assert reasons(proposal(desk)) == {
        "B": "free-float velocity 4.2% is not above 10%",
        "C": "free-float velocity 8.4% is not above 10%",
    }


def test_past_turnover_follows_a_spin_off_and_a_merger(desk):
    # C is 10 × 1/4 ÷ (10 + 10 × 1/4) = a fifth of old B: 19 days × 1,000 split 15,200 to 3,800,
    # and each has 2,000 of its own since. D has 21,000 of its own and 19,000 of E's.
    tables = {
        "prices": trading(
            A=[9999] * 21, B=[100] * 21, C=[100] * 2, D=[100] * 21, E=[100] * 19 + [None] * 2
        ),
        "actions": table(
            "id,type,security,ex_date,other,new,old",
            "1,spin_off,B,2024-03-04,C,1,4 2,takeover,E,2024-03-04,D,1,1",
        ),
    }
    settings = f"{MONTHLY}adapt_turnover = true\nturnover = {{ new = 50_000 }}"
    scene(desk, settings, dict.fromkeys("ABCDE", 10), "A", tables=tables)
    found = reasons(proposal(desk))
    assert [found[security].split()[2] for security in "BCD"] == ["17,200", "5,800", "40,000"]


def test_euronext_s_waiting_periods(desk):
    actions = table(
        "id,type,security,ex_date,amount,stake,free_float",
        "1,takeover,B,2023-12-05,9,0.88,0.1 2,takeover,C,2023-12-06,9,0.88,0.1 "
        "3,takeover,D,2023-12-05,9,0.93,0.07 "
        "4,bankruptcy,E,2023-03-05,,, 5,bankruptcy,F,2023-04-03,,,",
    )
    settings = (
        f"{SCREEN}months_after_takeover = 3\nfree_float_after_takeover = 0.1\n"
        "months_after_bankruptcy = 12"
    )
    shares = dict.fromkeys("ABCDEF", 10)
    scene(desk, settings, shares, "A", rulebook="euronext", tables={"actions": actions})
    assert reasons(proposal(desk)) == {
        "C": "waits until 2024-03-06 after takeover 2",
        "D": "free float below 10% after takeover 3",
        "F": "waits until 2024-04-03 after bankruptcy 5",
    }


def test_a_company_that_has_left_the_market_or_is_about_to_is_not_selected(desk):
    actions = table(
        "id,type,security,ex_date,announced",
        "1,delisting,B,2024-03-05, 2,delisting,C,2024-03-12,2024-03-04 "
        "3,delisting,D,2024-04-02,2024-03-04",
    )
    scene(desk, ALL, dict.fromkeys("ABCD", 10), "ABC", tables={"actions": actions})
    assert decisions(proposal(desk)) == "A:keep D:add B:out C:delete"


def test_exclusion_lists(desk):
    exclusions = table(
        "list,security,from,to",
        "arms,B,2024-01-02, arms,C,2024-01-02,2024-03-04 coal,A,2024-01-02,",
    )
    settings = f'{SCREEN}exclusion_lists = ["arms", "tobaco"]'
    scene(desk, settings, dict.fromkeys("ABC", 10), "AB", tables={"exclusions": exclusions})
    assert reasons(proposal(desk)) == {"B": "on the exclusion list arms"}
    assert "tobaco: an exclusion list with no entries" in desk.ok(f"review propose X {DATES}").err
