"""Speed of speed and distance monitoring, generated and through the plain evaluator. CPU time."""

import time

import numpy as np

from etcs.braking import Curves, Monitor
from etcs.braking.engines import engine_for, plain_engine
from etcs.model.units import from_kmh, to_kmh
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.setting import Setting

SPEEDS = (160, 120, 80, 140, 100, 60)
GRADIENTS = (0, 4, -6, 10, -3, 2, -10, 5, -8, 1)


def case(train, laps=1):
    """For each 30 km: 30 gradients and 15 speed decreases. With the EOA and SvL, 17 targets."""
    length = 30_000 * laps
    gradient = [{"from_m": n * 1000, "permille": GRADIENTS[n % 10]} for n in range(30 * laps)]
    mrsp = [
        {"from_m": lap * 30_000 + n * 1250, "speed_kmh": SPEEDS[n % 6]}
        for lap in range(laps)
        for n in range(23)
    ]
    target = {"location_m": length, "svl_location_m": length + 200, "release_speed_kmh": 20}
    return {"train": train, "track": {"gradient": gradient, "mrsp": mrsp, "target": target}}


def drive(data, seconds=0.25):
    """The inputs of each cycle, for a driver who keeps just under the permitted speed."""
    monitor, end = Monitor(data), data["track"]["target"]["location_m"]
    front, speed, acceleration, cycles, kinds = 0.0, 100.0, 0.0, [], []
    while front < end - 30:
        cycles.append((front, speed, acceleration))
        now = monitor.step(front, speed, acceleration)
        kinds.append(now.monitoring)
        wanted = max(now.permitted_speed_kmh - 3, 10)
        acceleration = min(max(from_kmh(wanted - speed) / seconds, -0.9), 0.4)
        speed += to_kmh(acceleration * seconds)
        front += from_kmh(speed) * seconds
    return cycles, 1 - kinds.count("CSM") / len(kinds)


def best(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def cycle_us(data, cycles, engine, repeats):
    monitors = [Monitor(data, engine) for _ in range(repeats)]

    def run():
        step = monitors.pop().step
        for inputs in cycles:
            step(*inputs)

    return best(run, repeats) / len(cycles) * 1e6


def rebuild_ms(data, engine, repeats):
    """From the keys of a case: checking, the train, the MRSP, the targets and all their curves."""
    document = BrakingDocument(data).resolved()
    return best(lambda: Monitor(document, engine), repeats) * 1e3


def plain_speeds_per_second(data, engine):
    """One evaluation of the limits of the EOA and the SvL for each speed."""
    setting = Setting(engine, BrakingDocument(data))
    moments = [setting.moment(v, 29_000, 0.6) for v in np.linspace(0, 44, 200).tolist()]
    aims = setting.route.ends
    return 200 / best(lambda: [aim.rules.limits(now) for now in moments for aim in aims], 2)


def report(what, generated, plain, target):
    print(f"  {what:28} {generated:12,.2f}   plain evaluator {plain:9,.2f}   target {target:,}")


def measure(train):
    engine = engine_for("4.0.0")
    plain, data, long = plain_engine(engine), case(train), case(train, 10)
    (cycles, share), (long_cycles, _) = drive(data), drive(long)
    curves = Curves(data)
    print(f"{train}: {len(curves.targets) + 1} targets, {len(cycles)} cycles, {share:.0%} braking")
    cycle, rebuild = cycle_us(data, cycles, engine, 5), rebuild_ms(data, engine, 30)
    report("mean cycle, us", cycle, cycle_us(data, cycles[::10], plain, 1), 75)
    report("rebuild, ms", rebuild, rebuild_ms(data, plain, 3), 2.5)
    slow, rising = plain_speeds_per_second(data, plain), np.linspace(0, 160, 1_000_000)
    shuffled = np.random.default_rng(1).permutation(rising)
    for name, speeds in {"rising": rising, "shuffled": shuffled}.items():
        rate = len(speeds) / best(lambda speeds=speeds: curves.limits(speeds), 2)
        report(f"{name} speeds a second", rate, slow, 1_000_000)
    built, cycled = rebuild_ms(long, engine, 10), cycle_us(long, long_cycles, engine, 1)
    print(f"  ten times as long: rebuild x{built / rebuild:.1f}, cycle x{cycled / cycle:.2f}")


if __name__ == "__main__":
    for name in ("intercity", "high-speed"):
        measure(name)
