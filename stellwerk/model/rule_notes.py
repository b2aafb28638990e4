"""What the box says about its event rules."""

from stellwerk.model.notes import Code
from stellwerk.model.records import Kind

FIRED = Code("rule.fired", Kind.NOTE, 'Rule "{rule}" fires: {cause}.')
FIRED_ELSE = Code("rule.fired_else", Kind.NOTE, 'Rule "{rule}" takes its "else": {cause}.')
VARIABLE = Code("rule.variable", Kind.NOTE, "{variable} is now {value}.")
LOCK_TAKEN = Code("rule.lock_taken", Kind.NOTE, '{holder} takes the lock "{lock}".')
LOCK_AWAITED = Code("rule.lock_awaited", Kind.NOTE, '{waiter} waits for the lock "{lock}", held by {holder}.')
LOCK_FREED = Code("rule.lock_freed", Kind.NOTE, '{holder} gives up the lock "{lock}".')

REFUSED = Code("rule.refused", Kind.REFUSAL, 'Rule "{rule}": {why}')
NO_RULES = Code("rule.none", Kind.REFUSAL, "No rules are in force here.")
NO_TRAIN = Code("rule.no_train", Kind.REFUSAL, 'No train has set it off, so there is no "this train".')
TOO_MANY_ORDERS = Code("rule.too_many_orders", Kind.REFUSAL, "{train} already has {count} orders.")

ENDLESS = Code(
    "alarm.endless_rules", Kind.ALARM, "An endless chain of rules is cut. These set each other off: {rules}."
)
LOCKS_JAMMED = Code(
    "alarm.locks_jammed", Kind.ALARM, "{holders} wait for each other's locks. Free one of {locks} by hand."
)
