"""What is before the channels: the mains, the feeds and their generators, each a process."""

from collections.abc import Sequence

from rotawatt.model.sections.site import FeedSpec, GeneratorSpec
from rotawatt.processes.chance import Kinds
from rotawatt.processes.events import FEED, FEED_NEWS, Alarm, Mailbox, Steps
from rotawatt.processes.messages import FEEDS_CHANGED, MAINS_BACK, MAINS_LOST
from rotawatt.processes.site import Site

MAINS, GENERATOR, DEAD = "mains", "generator", "dead"


class Feed:
    """It runs on the mains while both its own and the common one are up, and on its generator if that takes over."""

    def __init__(self, site: Site, number: int, name: str, spec: FeedSpec) -> None:
        self.number = number
        self.name = name
        self.channels = spec.channels or ()
        self.state = MAINS
        self.news = Mailbox(site.env)
        self._site = site
        self._generator = spec.generator
        site.errand(self._run())

    def _run(self) -> Steps:
        while True:
            yield self.news.get()
            self._change(DEAD, "mains_lost")
            generator = self._site.errand(self._generate(self._generator)) if self._generator else None
            sources_down = 1
            while sources_down:
                sources_down += 1 if (yield self.news.get()) is MAINS_LOST else -1
            if generator and generator.is_alive:
                generator.interrupt()
            self._change(MAINS, "mains_back")

    def _generate(self, spec: GeneratorSpec) -> Steps:
        """The generator's one try in an outage."""
        site = self._site
        yield from site.appointment(site.env.now + spec.start_time, FEED)
        if site.happens(spec.on_failure, "generator_no_start", self.number):
            self._change(DEAD, "generator_failure")
            return
        self._change(GENERATOR, "generator_start")
        fails = site.start + site.chance.arrival(1 / spec.running_law.mean, site.time, "generator_failure", self.number)
        runs_dry = site.env.now + spec.fuel
        yield from site.appointment(min(fails, runs_dry), FEED)
        self._change(DEAD, "generator_failure" if fails < runs_dry else "out_of_fuel")

    def _change(self, state: str, event: str) -> None:
        """The control node hears of it once all feeds have done what they do in this instant."""
        site = self._site
        self.state = state
        site.note("feed", event, self.name)
        Alarm(site.env, site.env.now, FEED_NEWS, lambda _: site.inbox.put(FEEDS_CHANGED))


def start_feeds(site: Site) -> list[Feed]:
    """The scenario's feeds, with the mains behind them."""
    specs = site.blueprint.feeds
    feeds = [Feed(site, number, name, spec) for number, (name, spec) in enumerate(specs.items(), 1)]
    if site.scenario.mains:
        site.errand(_mains(site, 0, site.scenario.mains.kinds, feeds))
    for feed in feeds:
        site.errand(_mains(site, feed.number, specs[feed.name].kinds, [feed]))
    return feeds


def _mains(site: Site, number: int, kinds: Kinds, feeds: Sequence[Feed]) -> Steps:
    """A source that is up and down by turns."""
    rate = sum(rate for rate, _ in kinds)
    while rate:
        yield Alarm(site.env, site.start + site.chance.arrival(rate, site.time, "mains_lost", number), FEED)
        for feed in feeds:
            feed.news.put(MAINS_LOST)
        yield from site.appointment(site.start + site.chance.outage_end(kinds, site.time, number), FEED)
        for feed in feeds:
            feed.news.put(MAINS_BACK)
