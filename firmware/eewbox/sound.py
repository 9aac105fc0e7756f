"""One claim on the buzzer. The rules make them; alert decides which is heard."""

# These play at full volume, whatever `volume` and `quiet_hours` say.
LOUD = ("alarm", "tsunami", "eruption")


class Sound:
    heard = False  # it has had the buzzer, outside quiet hours
    muted = False

    def __init__(self, name: str, drill: bool, length_ms: int | None = None) -> None:
        """One with a length plays once, when its turn comes. The others last as long as their cause."""
        self.name = name
        self.drill = drill
        self._length_ms = length_ms
        self._ends_ms: int | None = None

    def due(self, now_ms: int) -> bool:
        return not self.muted and (self._ends_ms is None or now_ms < self._ends_ms)

    def begin(self, now_ms: int) -> None:
        if self._length_ms and self._ends_ms is None:
            self._ends_ms = now_ms + self._length_ms
