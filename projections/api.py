"""The public Python API. Every other module and name is private; docs/api.md is the tour."""

from ledger.by_hand.actions import amend, announce, cancel, override
from ledger.by_hand.reference import set_calendar_day, withdraw_close, withdraw_entry, withdraw_rate
from ledger.custody.approvals import approvals, approve, reject, set_four_eyes
from ledger.custody.backup import export, restore
from ledger.custody.minutes import record_minute
from ledger.custody.seals import Seal, seal_of
from ledger.intake.importing import import_files
from ledger.intake.messages.decisions import complete_message, dismiss_message
from ledger.intake.options import ReadingOptions
from ledger.intake.series import read_levels
from ledger.journal import Journal
from ledger.recording import Receipt
from ledger.view import View
from projections.adjustments import adjustments
from projections.audit.log import log
from projections.audit.tables import write_tables
from projections.audit.verification import verify
from projections.intraday.recording import record_intraday
from projections.intraday.results import MemberPrice
from projections.intraday.results import Value as IntradayValue
from projections.intraday.session import intraday
from projections.levels import levels
from projections.listings import actions, indices, prices, rulebook_settings, securities
from projections.messages import held_messages, message_conflicts, message_events, received_messages
from projections.parallel import Workers
from projections.publishing.corrections.decisions import let_stand, restate
from projections.publishing.corrections.notice import notice
from projections.publishing.corrections.restatements import restatements
from projections.publishing.dissemination import dissemination_status
from projections.publishing.files import user_files
from projections.publishing.publish import publish
from projections.publishing.stoppages import resume, suspend, terminate
from projections.publishing.vintages import level_changes, new_entries, weight_changes
from projections.reviews.decisions import (
    cancel_review,
    decide_review,
    postpone_review,
    recorded_review,
)
from projections.reviews.history import run_reviews
from projections.reviews.monitor import daily_readings, monitor
from projections.reviews.proposal import propose_review
from projections.reviews.schedule import review_calendar
from projections.weights import weights
from projections.working.comparison import compare
from projections.working.explanation import explain
from projections.working.reconciliation import reconcile
from projections.working.upcoming import upcoming
from rules.problems import Problem, Refusal

__all__ = [
    "IntradayValue",
    "Journal",
    "MemberPrice",
    "Problem",
    "ReadingOptions",
    "Receipt",
    "Refusal",
    "Seal",
    "View",
    "Workers",
    "actions",
    "adjustments",
    "amend",
    "announce",
    "approvals",
    "approve",
    "cancel",
    "cancel_review",
    "compare",
    "complete_message",
    "daily_readings",
    "decide_review",
    "dismiss_message",
    "dissemination_status",
    "explain",
    "export",
    "held_messages",
    "import_files",
    "indices",
    "intraday",
    "let_stand",
    "level_changes",
    "levels",
    "log",
    "message_conflicts",
    "message_events",
    "monitor",
    "new_entries",
    "notice",
    "override",
    "postpone_review",
    "prices",
    "propose_review",
    "publish",
    "read_levels",
    "received_messages",
    "reconcile",
    "record_intraday",
    "record_minute",
    "recorded_review",
    "reject",
    "restate",
    "restatements",
    "restore",
    "resume",
    "review_calendar",
    "rulebook_settings",
    "run_reviews",
    "seal_of",
    "securities",
    "set_calendar_day",
    "set_four_eyes",
    "suspend",
    "terminate",
    "upcoming",
    "user_files",
    "verify",
    "weight_changes",
    "weights",
    "withdraw_close",
    "withdraw_entry",
    "withdraw_rate",
    "write_tables",
]
