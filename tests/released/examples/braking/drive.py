"""A train that nobody drives: what the on-board does, up to its first brake command."""

from pathlib import Path

from etcs.braking import Monitor

monitor = Monitor(Path(__file__).with_name("stop.toml"))
before = None
for front in range(5000):
    now = monitor.step(front, speed_kmh=160)
    if now.status != before:
        print(
            f"{front:4} m  {now.monitoring}  {now.status:12} P = {now.permitted_speed_kmh:.0f} km/h"
        )
    if now.service_brake or now.emergency_brake:
        break
    before = now.status
