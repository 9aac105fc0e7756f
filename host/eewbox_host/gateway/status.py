"""What `eewbox gateway --status` says, as JSON and as text."""

from eewbox import jst
from eewbox_host.gateway.control import Json
from eewbox_host.gateway.feeds.feed import Feed
from eewbox_host.gateway.hub import Hub
from eewbox_host.telegrams.ledger.bulletin import EEW, TOPICS, TSUNAMI

# `health` and `carries` keep to these, since a program may ask that all of `health` be true.
_VITAL = (*EEW, TSUNAMI)


def of(hub: Hub) -> Json:
    time, health = hub.clock.time(), hub.health()
    return {
        "time": jst.iso(int(time.now)),
        "vouched": time.vouched,
        "health": {topic: health[topic] for topic in _VITAL},
        "topics": {topic: _topic(hub, topic, time.now) for topic in TOPICS},
        "feeds": [_feed(hub, feed) for feed in hub.feeds],
        "in_force": sum(not hub.ledger.is_all_clear(message) for message in hub.ledger.telegrams()),
    }


def _topic(hub: Hub, topic: str, now: float) -> Json:
    feeds, age_s, missing = hub.coverage.standing(topic)
    return {
        "works": bool(feeds),
        "feeds": feeds,
        "complete_to": None if age_s is None else jst.iso(int(now - age_s)),
        "age_s": None if age_s is None else round(age_s),
        "missing": [{"feed": feed, "why": why} for feed, why in missing],
    }


def _feed(hub: Hub, feed: Feed) -> Json:
    counts = [topic for topic in TOPICS if hub.coverage.counts(feed.name, topic)]
    holes = [why for topic in TOPICS for _, why in hub.coverage.holes(feed.name, topic)]
    trouble = feed.trouble or (holes[0] if holes and not counts else None)
    return {
        "name": feed.name,
        "up": not trouble,
        "trouble": trouble,
        "carries": [topic for topic in _VITAL if topic in counts],
        "reports": feed.reports,
        "refused": feed.refused,
    }


def lines(status: Json) -> list[str]:
    """A gateway of an earlier release has no `topics`."""
    topics = status.get("topics", {})
    health = ", ".join(f"{topic} {'up' if works else 'DOWN'}" for topic, works in status["health"].items())
    text = [
        f"Time    {status['time']}, {'checked' if status['vouched'] else 'NOT checked'} against the feeds",
        f"Health  {health}",
    ]
    for name, topic in topics.items():
        if topic["age_s"] is None:
            recency = "no feed has been complete"
        else:
            recency = f"complete up to {topic['age_s']} s ago"
        state = f"up    {recency}, by {', '.join(topic['feeds'])}" if topic["works"] else f"DOWN  {recency}"
        text.append(f"  {name:15} {state}")
        text += [f"  {'':21} {each['feed']}: {each['why']}" for each in topic["missing"]]
    if status["disk_trouble"]:
        text.append(f"Disk    {status['disk_trouble']}")
    text.append("Feeds")
    for feed in status["feeds"]:
        carries = ", ".join(feed["carries"]) or "catching up"
        state = f"up    {carries}" if feed["up"] else f"DOWN  {feed['trouble']}"
        text.append(f"  {feed['name']:15} {state} ({feed['reports']} read, {feed['refused']} refused)")
    text.append("Boxes" if status["boxes"] else "Boxes   none")
    for box in status["boxes"]:
        state = f"up    {box['link']}" if box["up"] else f"DOWN  {box['trouble']}"
        text.append(f"  {box['address']:15} {state}, for {box['seconds']} s")
    return text
