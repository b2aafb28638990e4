"""What a signal shows."""

from enum import StrEnum

from stellwerk.model.value import value


class Main(StrEnum):
    HP0 = "Hp 0"  # stop, in both systems
    HP1 = "Hp 1"  # clear
    HP2 = "Hp 2"  # slow
    KS1 = "Ks 1"  # clear
    KS2 = "Ks 2"  # expect stop
    SH1 = "Sh 1"  # shunting allowed
    ZS1 = "Zs 1"  # pass the stop signal with care


class Distant(StrEnum):
    VR0 = "Vr 0"  # expect stop
    VR1 = "Vr 1"  # expect clear
    VR2 = "Vr 2"  # expect slow


@value
class Aspect:
    main: Main
    distant: Distant | None = None  # H/V only; dark under a stop aspect
    zs3: int | None = None  # Ks only: the speed from here, in tens of km/h
    zs3v: int | None = None  # Ks only: the speed from the next signal

    def __str__(self) -> str:
        parts = [
            self.main,
            self.distant,
            self.zs3 and f"Zs 3 ({self.zs3})",
            self.zs3v and f"Zs 3v ({self.zs3v})",
        ]
        return " + ".join(str(part) for part in parts if part)


STOP = Aspect(Main.HP0)
