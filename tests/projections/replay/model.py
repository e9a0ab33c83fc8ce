"""A second, simple index calculator in exact fractions, which shares no code with the replay.

It knows one variant in one currency, actions with an ex-date, and baskets of shares. It rounds
nothing, so it agrees with a rulebook that rounds only as closely as that rounding allows.
"""

from collections import defaultdict
from fractions import Fraction

TAX = Fraction(1, 4)
ORDER = (
    "takeover",
    "delisting",
    "cash_dividend",
    "special_dividend",
    "capital_return",
    "spin_off",
    "rights",
    "buyback",
    "stock_dividend",
    "split",
    "shares_change",
    "free_float_change",
    "manual",
)


class Model:
    def __init__(self, method, variant, currency, quoted_in):
        self.rulebook, self.weighting, formula, self.has_pocket = method
        self.is_standard = formula == "standard"
        self.removes_targets = (self.rulebook, self.weighting) != ("euronext", "full_cap")
        self.variant, self.currency, self.quoted_in = variant, currency, quoted_in
        self.closes, self.prices, self.shares, self.floats = {}, {}, {}, {}
        self.cash, self.divisor, self.chain, self.income = 0, 1, 1, defaultdict(int)

    def convert(self, amount, source, target):
        return amount * self.euros[source] / self.euros[target]

    def worth(self, security, price):
        """The index's holding, at a price."""
        units = self.shares[security] * self.floats[security]
        return self.convert(units * price, self.quoted_in[security], self.currency)

    def value(self):
        return sum(self.worth(s, self.prices[s]) for s in self.shares) + self.cash

    def hold(self, basket):
        self.cash, self.shares, self.floats = 0, {}, {}
        for security, (shares, free_float) in basket.items():
            self.shares[security] = 1 if self.weighting == "price" else shares
            self.floats[security] = free_float if self.weighting == "free_float" else 1
            if self.is_standard:
                self.shares[security] *= self.floats[security]
                self.floats[security] = 1

    def keep_level(self, closing):
        if self.is_standard:
            factor = (closing - self.cash) / (self.value() - self.cash)
            self.shares = {s: shares * factor for s, shares in self.shares.items()}
        else:
            self.divisor *= self.value() / closing

    def launch(self, basket):
        self.hold(basket)
        self.keep_level(Fraction(1000))

    def close(self, closes, euros):
        """Gives the level."""
        for security, income in self.income.items():
            if income and security not in closes:
                self.prices[security] -= self.paid[security] / self.issued[security]
        self.prices |= closes
        self.closes, self.euros = closes, euros
        value, income = self.value(), sum(self.income.values())
        if income:
            self.chain *= (value + income) / value
        return value / self.divisor * self.chain

    def open(self, basket, actions):
        self.income.clear()
        for action in actions:
            is_priced_exit = action["type"] == "delisting" and "price" in action
            if is_priced_exit and action["security"] in self.shares:
                self.prices[action["security"]] = self.money(action, "price")
        closing = self.value()
        self.cum, self.issued = dict(self.prices), defaultdict(lambda: 1)
        self.paid, self.unpriced = defaultdict(int), {}
        if basket:
            self.hold(basket)
            if self.is_standard:
                self.keep_level(closing)
        for action in sorted(actions, key=lambda a: (ORDER.index(a["type"]), a["security"])):
            getattr(self, action["type"])(action["security"], action)
        if closing:
            self.keep_level(closing)

    def money(self, action, term, priced="security"):
        quoted_in = self.quoted_in[action[priced]]
        return self.convert(action[term], action.get("currency", quoted_in), quoted_in)

    def multiply(self, security, factor):
        if security in self.shares and self.weighting != "price":
            self.shares[security] *= factor

    def delisting(self, security, _):
        self.shares.pop(security, None)

    def takeover(self, security, action):
        if security not in self.shares or not self.removes_targets:
            return
        if "other" not in action:
            del self.shares[security]
            return
        bidder, received = action["other"], self.shares.pop(security) * action["ratio"]
        if bidder not in self.shares and self.rulebook in ("stoxx", "euronext"):
            self.shares[bidder] = 1 if self.weighting == "price" else received
            self.floats[bidder] = self.floats[security]
        elif bidder in self.shares and self.rulebook != "stoxx" and self.weighting != "price":
            if self.rulebook == "euronext":
                received *= self.floats[security] / self.floats[bidder]
            self.shares[bidder] += received

    def pay(self, security, gross, is_regular, tax=TAX):
        is_net = self.variant == "net" and (is_regular or self.rulebook != "euronext")
        is_net |= (self.variant, self.rulebook) == ("price", "stoxx")
        amount, is_held = gross * (1 - tax) if is_net else gross, security in self.shares
        if is_regular and (self.variant == "price" or self.rulebook == "euronext"):
            self.paid[security] += gross
            if is_held and self.variant != "price":
                self.income[security] += self.worth(security, amount)
            return
        if is_held and self.has_pocket:
            self.cash += self.worth(security, amount)
        elif self.is_standard:
            self.multiply(security, self.prices[security] / (self.prices[security] - amount))
        self.prices[security] -= amount

    def cash_dividend(self, security, action):
        self.pay(security, self.money(action, "amount"), True)

    def special_dividend(self, security, action, tax=TAX):
        amount = self.money(action, "amount")
        self.pay(
            security, amount, self.rulebook == "cboe" and amount < self.cum[security] / 20, tax
        )

    def capital_return(self, security, action):
        self.special_dividend(security, action, 0 if self.rulebook == "solactive" else TAX)

    def spin_off(self, security, action):
        child, estimate = action["other"], self.money(action, "price", "other")
        is_added = security in self.shares and self.weighting != "price"
        value = self.convert(estimate, self.quoted_in[child], self.quoted_in[security])
        if is_added:
            self.shares[child] = self.shares[security] * action["ratio"]
            self.floats[child] = self.floats[security]
            self.prices[child] = 0 if self.rulebook == "solactive" else estimate
        if is_added and self.rulebook == "solactive":
            self.unpriced[security] = child
        else:
            self.prices[security] -= value * action["ratio"]

    def resize(self, security, price, factor, mode):
        before = self.shares.get(security)
        if self.is_standard or mode == "keep weight":
            self.multiply(self.unpriced.get(security), self.prices[security] / price / factor)
            self.multiply(security, self.prices[security] / price)
        elif mode == "issue":
            self.multiply(security, factor)
        self.prices[security] = price
        self.issued[security] *= factor
        if before:
            self.income[security] *= self.shares[security] / before / factor

    def mode(self, **exceptions):
        if self.weighting == "fixed" and self.rulebook in ("plain", "stoxx", "euronext"):
            return exceptions.get(f"{self.rulebook}_fixed", "keep weight")
        return exceptions.get(f"{self.rulebook}_{self.weighting}", "issue")

    def rights(self, security, action):
        subscription, ratio, close = (
            self.money(action, "price"),
            action["ratio"],
            self.cum[security],
        )
        if self.rulebook == "euronext":
            subscription, close = subscription + self.paid[security], self.prices[security]
        if subscription < close:
            price = self.prices[security] + ratio * subscription
            self.resize(security, price / (1 + ratio), 1 + ratio, self.mode(euronext_full_cap=None))
            self.income[security] *= 1 + ratio  # The new shares come with the dividend.

    def buyback(self, security, action):
        offer, part = self.money(action, "price"), action["fraction"]
        if self.rulebook == "solactive" and offer <= self.cum[security]:
            return
        close = action.get("close_two_days_before") or self.cum[security]
        if self.rulebook == "euronext" and (offer - close) * part <= close / 20:
            return
        part /= self.issued[security]
        price = (self.prices[security] - part * offer) / (1 - part)
        self.resize(security, price, 1 - part, self.mode(euronext_fixed=None))

    def stock_dividend(self, security, action):
        self.split(security, {"ratio": 1 + action["ratio"] / self.issued[security]})

    def split(self, security, action):
        self.resize(security, self.prices[security] / action["ratio"], action["ratio"], "issue")

    def follows_capital(self, security):
        is_by_capital = self.weighting in ("free_float", "full_cap") and not self.is_standard
        return is_by_capital and security in self.shares

    def grow(self, security, factor):
        """What is still in the price comes with the shares that are bought at it."""
        self.income[security] *= factor
        self.multiply(self.unpriced.get(security), factor)

    def shares_change(self, security, action):
        if self.follows_capital(security):
            self.grow(security, action["shares"] / self.shares[security])
            self.shares[security] = action["shares"]

    def free_float_change(self, security, action):
        if self.follows_capital(security) and self.weighting == "free_float":
            self.grow(security, action["free_float"] / self.floats[security])
            self.floats[security] = action["free_float"]

    def manual(self, security, action):
        self.prices[security] = self.money(action, "price")
